//! index.html: the whole report in one file, which needs no script and no network.

use crate::figures::Figure;
use crate::report::{Chapter, Report};
use crate::study::Study;
use crate::table::html::{self, escape};
use crate::words::{PAPER, count, fixed, list, ranges};

pub fn render(report: &Report) -> String {
    let mut sections = vec![("Findings", findings(report))];
    sections.extend(report.chapters.iter().map(|one| (one.title, chapter(one))));
    sections.push(("Provenance", provenance(report.study)));
    let (mut contents, mut body) = (String::new(), String::new());
    for (title, content) in sections {
        let anchor = format!("on-{}", title.replace('\'', "").replace(' ', "-").to_lowercase());
        contents += &format!("<a href=\"#{anchor}\">{title}</a>\n");
        body += &format!("<section id=\"{anchor}\">\n<h2>{title}</h2>\n{content}</section>\n");
    }
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<header>
<h1>{title}</h1>
<p>{summary}</p>
</header>
<nav>
{contents}</nav>
<main>
{body}</main>
</body>
</html>
"#,
        title = escape(&report.title()),
        style = include_str!("page.css"),
        summary = summary(report.study),
    )
}

fn summary(study: &Study) -> String {
    if study.is_published() {
        return format!(
            "Distributed multi-level lot-sizing, as published by {PAPER}. Nothing here is measured."
        );
    }
    let cases = study.groups.iter().flat_map(|group| &group.cases);
    let instances: std::collections::HashSet<&str> = cases.map(|case| case.fingerprint.as_str()).collect();
    let (runs, instances) =
        (count(study.ledger.total(|tally| tally.done), "run"), count(instances.len(), "instance"));
    format!("Distributed multi-level lot-sizing: {runs} with a checked plan, on {instances}.")
}

fn findings(report: &Report) -> String {
    let findings = &report.findings;
    let mut html: String =
        findings.warnings.iter().map(|text| format!("<p class=\"warning\">{}</p>\n", escape(text))).collect();
    html += &terms(findings.results.clone());
    html.extend(report.overview.iter().map(html::render));
    html
}

fn terms(terms: impl IntoIterator<Item = (&'static str, Vec<String>)>) -> String {
    let mut html = String::from("<dl>\n");
    for (term, lines) in terms.into_iter().filter(|(_, lines)| lines.iter().any(|line| !line.is_empty())) {
        let lines: String = lines.iter().map(|line| format!("<p>{}</p>", escape(line))).collect();
        html += &format!("<dt>{term}</dt><dd>{lines}</dd>\n");
    }
    html + "</dl>\n"
}

fn chapter(chapter: &Chapter) -> String {
    let mut html: String = chapter.tables.iter().map(html::render).collect();
    for (place, (name, figures)) in chapter.galleries.iter().enumerate() {
        let open = if place == 0 || chapter.galleries.len() <= 4 { " open" } else { "" };
        let (name, figures) = (escape(name), figures.iter().map(figure).collect::<String>());
        html += &format!(
            "<details{open}><summary>{name}</summary><div class=\"gallery\">\n{figures}</div></details>\n"
        );
    }
    html
}

fn figure(Figure { file, caption, svg }: &Figure) -> String {
    let link = format!("<span class=\"files\"><a href=\"{file}\">.svg</a></span>");
    format!("<figure>\n{svg}<figcaption>{} {link}</figcaption></figure>\n", escape(caption))
}

fn facts(facts: impl IntoIterator<Item = (&'static str, String)>) -> String {
    terms(facts.into_iter().map(|(term, fact)| (term, vec![fact])))
}

fn provenance(study: &Study) -> String {
    let analysis = ("Analysis", format!("cacm-analysis {}", env!("CARGO_PKG_VERSION")));
    let Some(about) = &study.metadata else { return facts([("Source", PAPER.into()), analysis]) };
    let commit = about.commit.as_ref().map_or("commit unknown".into(), |commit| format!("commit {commit}"));
    let ledger = &study.ledger;
    let facts = facts([
        ("Study", about.name.clone()),
        (
            "Harness",
            format!("cacm-harness {}, {commit}; results format {}", about.version, about.format_version),
        ),
        analysis,
        ("Seeds", ranges(&ledger.seeds)),
        (
            "Cells",
            study.pick.describe(study.groups.iter().flat_map(|g| &g.series).flat_map(|s| s.cells.values())),
        ),
        ("Hosts", list(&ledger.hosts)),
        ("Core-hours", format!("{}, in the searches alone", fixed(ledger.core_hours(), 3))),
    ]);
    format!(
        "{facts}<p><a href=\"instances.csv\">instances.csv</a> has every cell behind these tables.</p>\n\
         <details><summary>The study file</summary><pre>{}</pre></details>\n",
        escape(&about.study)
    )
}
