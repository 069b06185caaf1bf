//! `fetch`, against files and a server of the test's own.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use crate::support::*;

/// Answers one request on loopback, and returns the URL.
fn serve(status: &'static str, body: Vec<u8>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/benchmark.tar.gz", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        BufReader::new(&stream)
            .lines()
            .map(Result::unwrap)
            .take_while(|line| !line.is_empty())
            .for_each(drop);
        write!(stream, "HTTP/1.1 {status}\r\nContent-Length: {}\r\n\r\n", body.len()).unwrap();
        stream.write_all(&body).unwrap();
    });
    url
}

#[test]
fn what_is_not_the_benchmark_is_refused() {
    let lab = Lab::new();
    lab.run(&format!("fetch out --from {}", serve("404 Not Found", Vec::new()))).ends(2).says("404");
    lab.run(&format!("fetch out --from {}", serve("200 OK", b"<html>log in</html>".into())))
        .ends(2)
        .says("no .tar.gz");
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
    let file = "copy/Phase2/ph2in05st1de05.req";
    lab.write(file, lab.read(file).replacen("\n1\t", "\n1\t9", 1));
    lab.run("fetch spoilt --from copy").ends(2).says("fail their fingerprint, such as ph2in05st1de05");
}
