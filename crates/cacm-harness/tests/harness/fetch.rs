//! `fetch`, against files, and against servers and proxies of the test's own on loopback.

use std::io::{BufRead, BufReader, Read, Write, copy};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, mpsc};

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use crate::support::*;

/// What `fetch` says of a page that it has downloaded.
const ARRIVED: &str = "it is no .tar.gz";

/// Hands each connection to a handler, and returns the address.
fn listen(handle: impl Fn(TcpStream) -> std::io::Result<()> + Send + 'static) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || listener.incoming().flatten().map(handle).for_each(drop));
    address
}

/// The lines of a request, up to its body.
fn request(stream: impl Read) -> std::io::Result<Vec<String>> {
    BufReader::new(stream).lines().take_while(|line| !line.as_ref().is_ok_and(String::is_empty)).collect()
}

fn answer(mut stream: impl Read + Write, status: &str, body: &[u8]) -> std::io::Result<()> {
    request(&mut stream)?;
    write!(stream, "HTTP/1.1 {status}\r\nContent-Length: {}\r\n\r\n", body.len())?;
    stream.write_all(body)?;
    stream.flush()
}

fn serve(status: &'static str, body: Vec<u8>) -> String {
    format!("http://{}/benchmark.tar.gz", listen(move |stream| answer(stream, status, &body)))
}

/// Serves a page over TLS. Its certificate is signed by a new authority, in `site/authority.pem`.
fn serve_securely(lab: &Lab) -> SocketAddr {
    lab.write("openssl.cnf", "");
    std::fs::create_dir(lab.path("site")).unwrap();
    let new = "req -config openssl.cnf -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
    for rest in [
        "-subj /CN=site -addext basicConstraints=CA:TRUE -keyout authority.key -out site/authority.pem",
        "-subj /CN=server -addext subjectAltName=IP:127.0.0.1 -keyout server.key -out server.pem \
         -CA site/authority.pem -CAkey authority.key",
    ] {
        lab.spawn(lab.command("openssl").args(new.split(' ')).args(rest.split(' '))).finish().ends(0);
    }
    let certificate = CertificateDer::from_pem_file(lab.path("server.pem")).unwrap();
    let key = PrivateKeyDer::from_pem_file(lab.path("server.key")).unwrap();
    #[allow(deprecated, reason = "ring is the one provider that is built")]
    let config = ServerConfig::builder().with_no_client_auth().with_single_cert(vec![certificate], key);
    let config = Arc::new(config.unwrap());
    listen(move |stream| {
        answer(StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), stream), "200 OK", b"a page")
    })
}

/// Carries bytes between a proxy's client and the server, until both have ended.
fn relay(client: TcpStream, server: SocketAddr) -> std::io::Result<()> {
    let server = TcpStream::connect(server)?;
    let carry = |mut from: &TcpStream, mut to: &TcpStream| {
        let _ = copy(&mut from, &mut to);
        to.shutdown(Shutdown::Write)
    };
    std::thread::scope(|scope| {
        scope.spawn(|| carry(&client, &server));
        carry(&server, &client)
    })
}

/// Runs `fetch` with these variables, and none of the machine's own for proxies or certificates.
fn fetch(lab: &Lab, url: &str, variables: &[(&str, &str)]) -> Output {
    let mut command = lab.command(HARNESS);
    command.env_clear().envs(std::env::var_os("LD_LIBRARY_PATH").map(|path| ("LD_LIBRARY_PATH", path)));
    lab.spawn(command.args(["fetch", "out", "--from", url]).envs(variables.iter().copied())).finish()
}

#[test]
fn a_site_s_own_certificate_authority_is_trusted_once_it_is_named() {
    let lab = Lab::new();
    let url = format!("https://{}/", serve_securely(&lab));
    fetch(&lab, &url, &[]).ends(2).says("name its PEM file in SSL_CERT_FILE");
    fetch(&lab, &url, &[("SSL_CERT_FILE", "site/authority.pem")]).ends(2).says(ARRIVED);
    fetch(&lab, &url, &[("SSL_CERT_DIR", "site")]).ends(2).says(ARRIVED);
    fetch(&lab, &url, &[("SSL_CERT_FILE", "lost.pem")]).ends(2).says("lost.pem").says("UnknownIssuer");
    fetch(&lab, &url, &[("SSL_CERT_FILE", "bicycle.json")]).ends(2).says("holds no certificate");
}

#[test]
fn the_proxy_is_chosen_as_curl_chooses_it() {
    let lab = Lab::new();
    let server = serve_securely(&lab);
    let (report, used) = mpsc::channel();
    let report_socks = report.clone();
    let http = listen(move |mut client| {
        let lines = request(&client)?;
        // The credentials are `me:p@ss` in Base64.
        let is_known = lines.iter().any(|line| line.ends_with("Basic bWU6cEBzcw=="));
        report.send(if is_known { "http" } else { "http without its password" }).unwrap();
        client.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        relay(client, server)
    });
    let socks = listen(move |mut client| {
        report_socks.send("socks").unwrap();
        let mut greeting = [0; 2];
        client.read_exact(&mut greeting)?;
        client.read_exact(&mut vec![0; greeting[1].into()])?;
        client.write_all(&[5, 0])?;
        client.read_exact(&mut [0; 10])?;
        client.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0])?;
        relay(client, server)
    });

    let (http, socks) = (&format!("http://me:p%40ss@{http}"), &format!("socks5://{socks}"));
    type Variables<'a> = &'a [(&'a str, &'a str)];
    let cases: [(Variables, &[&str]); 7] = [
        (&[("all_proxy", socks), ("https_proxy", http)], &["http"]),
        (&[("ALL_PROXY", socks), ("HTTPS_PROXY", http)], &["http"]),
        (&[("all_proxy", socks), ("http_proxy", http), ("https_proxy", "")], &["socks"]),
        (&[("all_proxy", socks), ("https_proxy", "no address")], &["socks"]),
        (&[("http_proxy", http)], &["http"]),
        (&[("https_proxy", http), ("no_proxy", "localhost, 127.0.0.1")], &[]),
        (&[("all_proxy", socks), ("NO_PROXY", "*")], &[]),
    ];
    for (variables, expected) in cases {
        let variables = [variables, &[("SSL_CERT_FILE", "site/authority.pem")]].concat();
        let output = fetch(&lab, &format!("https://{server}/"), &variables).ends(2).says(ARRIVED);
        assert_eq!(used.try_iter().collect::<Vec<_>>(), expected, "{variables:?}");
        assert_eq!(output.stderr.contains("through the proxy"), !expected.is_empty());
        assert!(!output.stderr.contains("me:p"), "the password is shown: {}", output.stderr);
    }
}

#[test]
fn what_is_not_the_benchmark_is_refused() {
    let lab = Lab::new();
    fetch(&lab, &serve("404 Not Found", Vec::new()), &[]).ends(2).says("status: 404");
    fetch(&lab, &serve("200 OK", b"<html>log in</html>".into()), &[]).ends(2).says(ARRIVED);
    lab.run("fetch out --from bicycle").ends(2).says("176 of the benchmark's instances are missing");
    assert!(!lab.path("out").exists());
}

#[test]
#[ignore = "needs the benchmark"]
fn the_benchmark_comes_from_a_url_an_archive_or_a_folder() {
    let benchmark = benchmark();
    let lab = Lab::with_study(QUICK);
    let mut tar = tar::Builder::new(flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast()));
    tar.append_dir_all("repository/MLULSPinstances", benchmark).unwrap();
    let archive = tar.into_inner().unwrap().finish().unwrap();
    lab.run(&format!("fetch --from {}", serve("200 OK", archive))).ends(0);
    assert!(lab.run("study.toml --dry-run").ends(0).stdout.ends_with("results/study\n"));

    lab.spawn(lab.command("python3").args(["-m", "zipfile", "-c", "all.zip", "data"])).finish().ends(0);
    lab.run("fetch copy --from all.zip").ends(0);
    lab.run("fetch copy --from copy").ends(0);
    let file = "copy/Phase2/ph2in05st1de05.req";
    let (original, edited) = (lab.read(file), lab.read(file).replacen("\n1\t", "\n1\t9", 1));
    lab.write(file, &edited);
    lab.run("fetch spoilt --from copy").ends(2).says("fail their fingerprint, such as ph2in05st1de05");

    // The edited file is now among the inputs, and so is an archive behind a link.
    lab.write("copy/original.req", original);
    lab.run("fetch copy --from copy").ends(2).says("would replace the input");
    assert_eq!(lab.read(file), edited);
    std::fs::remove_file(lab.path(file)).unwrap();
    std::os::unix::fs::symlink(lab.path("all.zip"), lab.path(file)).unwrap();
    lab.run("fetch copy --from all.zip").ends(2).says("would replace the input all.zip");
}
