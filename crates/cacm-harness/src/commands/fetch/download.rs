//! A download that follows the site's settings for proxies and certificates.

use std::io::Read;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, anyhow};
use cacm_cli::{Diagnostic, note};
use ureq::Proxy;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

/// The body of the answer to a request for this URL.
pub fn open(url: &str) -> Result<impl Read> {
    let proxy = proxy_for(url)?;
    let is_used = |(_, proxy): &&(_, Proxy)| !url.parse().is_ok_and(|url| proxy.is_no_proxy(&url));
    // The variable's value may hold a password, so only the proxy's address is shown.
    let route = proxy.as_ref().filter(is_used).map(|(variable, proxy)| {
        format!(" through the proxy {}:{}, which {variable} names", proxy.host(), proxy.port())
    });
    note!("downloading {url}{}", route.unwrap_or_default());

    #[allow(deprecated, reason = "ring has no post-quantum secrecy, which public files do not need")]
    let ring = rustls::crypto::ring::default_provider();
    let tls = TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(ring))
        .root_certs(trusted_certificates());
    let seconds = |seconds| Some(Duration::from_secs(seconds));
    let config = ureq::Agent::config_builder()
        .proxy(proxy.map(|(_, proxy)| proxy))
        .tls_config(tls.build())
        .timeout_connect(seconds(30))
        .timeout_recv_response(seconds(120))
        .timeout_global(seconds(1800));
    let answer = config.build().new_agent().get(url).call().map_err(|error| {
        let remedy = if error.to_string().contains("UnknownIssuer") {
            "if your site has a certificate authority of its own, name its PEM file in SSL_CERT_FILE"
        } else {
            "without internet, copy the archive here and name it with --from"
        };
        anyhow!("{error}; {remedy}")
    })?;
    Ok(answer.into_body().into_reader())
}

/// The proxy for a URL, and the variable that names it.
///
/// As in curl, the variable of the URL's own scheme comes before `all_proxy`, and lower case before
/// upper case. The other scheme's variable comes last, since many sites set only one of the two.
fn proxy_for(url: &str) -> Result<Option<(&'static str, Proxy)>> {
    let mut variables =
        [["https_proxy", "HTTPS_PROXY"], ["all_proxy", "ALL_PROXY"], ["http_proxy", "HTTP_PROXY"]];
    if url.starts_with("http:") {
        variables.reverse();
    }
    for variable in variables.into_iter().flatten() {
        match setting(variable).map(|address| Proxy::new(&address)) {
            Some(Ok(proxy)) => return Ok(Some((variable, with_exceptions(&proxy)?))),
            Some(Err(_)) => Diagnostic::warning(
                "network",
                format!("{variable} is ignored: it is no address such as http://proxy:3128"),
            )
            .emit(),
            None => {}
        }
    }
    Ok(None)
}

/// The same proxy, but not for the hosts that `no_proxy` lists, nor for those in their domains.
fn with_exceptions(proxy: &Proxy) -> Result<Proxy> {
    let mut builder = Proxy::builder(proxy.protocol()).host(proxy.host()).port(proxy.port());
    if let Some(user) = proxy.username() {
        builder = builder.username(user).password(proxy.password().unwrap_or_default());
    }
    let hosts = ["no_proxy", "NO_PROXY"].map(|variable| setting(variable).unwrap_or_default()).join(",");
    for host in hosts.split([',', ' ']).filter(|host| !host.is_empty()) {
        let domain = host.trim_start_matches('.');
        builder = builder.no_proxy(domain).no_proxy(&format!(".{domain}"));
    }
    Ok(builder.build()?)
}

/// Mozilla's authorities, and those of `SSL_CERT_FILE` and `SSL_CERT_DIR` or else the system's.
///
/// Mozilla's are built in, because an old cluster's may have expired and a container may have none.
fn trusted_certificates() -> RootCerts {
    let site = rustls_native_certs::load_native_certs();
    if let Some(path) = setting("SSL_CERT_FILE").or_else(|| setting("SSL_CERT_DIR")) {
        site.errors.iter().for_each(|error| {
            Diagnostic::warning("network", format!("a certificate is ignored: {error}")).emit()
        });
        if site.certs.is_empty() && site.errors.is_empty() {
            Diagnostic::warning("network", format!("{path} holds no certificate in the PEM format")).emit();
        }
    }
    let all = site.certs.iter().chain(webpki_root_certs::TLS_SERVER_ROOT_CERTS);
    all.map(|certificate| Certificate::from_der(certificate).to_owned()).into()
}

/// An environment variable that is set and not blank.
fn setting(variable: &str) -> Option<String> {
    std::env::var(variable).ok().map(|value| value.trim().to_owned()).filter(|value| !value.is_empty())
}
