//! The page in headless Chromium.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde_json::Value;

use crate::fixture::{Study, rich};
use crate::names;

/// Shows the page at two widths, since a headless window cannot be as narrow as a phone, and measures it.
const PROBE: &str = r#"<!DOCTYPE html><meta charset="utf-8">
<iframe width="1280" srcdoc="PAGE"></iframe><iframe width="360" srcdoc="PAGE"></iframe>
<script>
const measure = frame => {
  const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  all("details").forEach(details => details.open = true);
  const fits = svg => [...svg.querySelectorAll("text")].every(text => {
    const inner = text.getBoundingClientRect(), outer = svg.getBoundingClientRect();
    return !inner.width || inner.left >= outer.left - 1 && inner.right <= outer.right + 1;
  });
  const isDrawn = svg => {
    const box = svg.getBoundingClientRect();
    return box.width > 250 && box.height > 50 && svg.querySelector("polyline") && fits(svg);
  };
  return {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    figures: all("figure svg").filter(isDrawn).length,
    requests: frame.contentWindow.performance.getEntriesByType("resource").length,
    loaders: all("script, link, [src], [href*=':']").length,
    links: all("a").map(link => link.getAttribute("href")).filter(to => to[0] != '#' || !page.querySelector(to)),
    title: page.querySelector("h1").textContent,
    opening: all("main figure, main table, main dl").slice(0, 4).map(element => element.localName),
    first: page.querySelector("h2").textContent,
  };
};
onload = () => {
  const facts = JSON.stringify([...document.querySelectorAll("iframe")].map(measure));
  document.documentElement.textContent = facts;
};
</script>"#;

const FLAGS: [&str; 8] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--dump-dom",
];

#[test]
fn the_page_works_offline_on_a_desktop_and_a_phone() {
    let (metadata, rows) = names::study();
    let study = Study::described(&metadata, [rows, rich()].concat()).reported();
    let page = study.text("index.html");
    assert!(!page.contains("url(") && !page.contains("@import"));
    let probe = study.path("probe.html");
    fs::write(&probe, PROBE.replace("PAGE", &page.replace('&', "&amp;").replace('"', "&quot;"))).unwrap();

    let is_root = fs::metadata(&probe).unwrap().uid() == 0;
    let mut chromium = Command::new("chromium");
    chromium.args(FLAGS).args(is_root.then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", study.path("profile").display()));
    let output =
        chromium.arg(format!("file://{}", probe.display())).output().expect("this test needs chromium");
    let dom = String::from_utf8_lossy(&output.stdout);
    let facts = dom.split_once("<html>").and_then(|(_, rest)| rest.split_once("</html>"));
    let facts = facts.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr))).0;
    let facts = facts.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&");

    for facts in serde_json::from_str::<[Value; 2]>(&facts).unwrap() {
        assert_eq!(facts["overflow"], 0);
        assert_eq!(facts["figures"], study.files(".svg").len());
        assert_eq!((&facts["requests"], &facts["loaders"]), (&0.into(), &0.into()));
        assert_eq!(facts["title"], format!("Study: {}", names::MARKUP));
        assert_eq!(facts["first"], "Findings");
        assert_eq!(facts["opening"], serde_json::json!(["figure", "table", "table", "dl"]));
        for link in facts["links"].as_array().unwrap() {
            assert!(study.has(link.as_str().unwrap()), "{link}");
        }
    }
}
