//! index.html: the whole report in one file, which needs no script and no network.

use std::collections::HashMap;

use super::provenance;
use crate::figures::Figure;
use crate::layout::html::{self, escape};
use crate::report::{Chapter, Part, Report};
use crate::study::{PAPER, Study};
use crate::words::{count, fixed};

/// Of more galleries in a chapter than this, only the first is open.
const MOST_OPEN: usize = 4;

/// Of more tables or galleries in a chapter than this, the rest are links, so that a browser can open the page.
const MOST_EMBEDDED: usize = 50;

pub fn render(report: &Report) -> String {
    let mut sections: Vec<_> = report.chapters.iter().map(|one| (one.title, chapter(one))).collect();
    let warnings =
        report.warnings.iter().map(|one| format!("<p class=\"warning\">{}</p>\n", escape(&one.to_string())));
    sections[0].1.insert_str(0, &warnings.collect::<String>());
    sections.push(("Provenance", provenance::render(report.study)));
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
    // An instance with other agents is the same one. Two cases of one group are two, even with the same data.
    let mut instances = HashMap::<&str, usize>::new();
    for group in &study.groups {
        let mut here = HashMap::<&str, usize>::new();
        group
            .cases
            .iter()
            .filter(|case| !case.basis.is_empty())
            .for_each(|case| *here.entry(&case.fingerprint).or_default() += 1);
        for (fingerprint, cases) in here {
            instances.entry(fingerprint).and_modify(|most| *most = cases.max(*most)).or_insert(cases);
        }
    }
    let (jobs, instances) =
        (count(study.jobs.total(|counts| counts.done), "job"), count(instances.values().sum(), "instance"));
    format!("Distributed multi-level lot-sizing: {jobs} with a checked plan, on {instances}.")
}

fn chapter(chapter: &Chapter) -> String {
    let galleries = chapter.parts.iter().filter(|part| matches!(part, Part::Gallery(..))).count();
    let mut is_first = true;
    let render = |part: &Part| match part {
        Part::Findings(findings) => {
            html::definitions(findings.iter().map(|one| (one.heading, one.sentences.clone())))
        }
        Part::Table(table) => html::render(table),
        Part::Figure(one) => figure(one),
        Part::Gallery(name, figures) => {
            let open = if std::mem::take(&mut is_first) || galleries <= MOST_OPEN { " open" } else { "" };
            let (name, figures) = (escape(name), figures.iter().map(figure).collect::<String>());
            format!(
                "<details{open}><summary>{name}</summary><div class=\"gallery\">\n{figures}</div></details>\n"
            )
        }
    };
    let (embedded, linked) = chapter.parts.split_at(chapter.parts.len().min(MOST_EMBEDDED));
    let html: String = embedded.iter().map(render).collect();
    if linked.is_empty() {
        return html;
    }
    let links: String = linked.iter().map(links).collect();
    html + &format!(
        "<details><summary>{} more, as files</summary>\n{links}</details>\n",
        fixed(linked.len() as f64, 0)
    )
}

fn links(part: &Part) -> String {
    let link = |file: &str| {
        format!(
            " <a href=\"{file}\">{}</a>",
            file.trim_start_matches("figures/").split('-').next().unwrap_or(file)
        )
    };
    let (name, links) = match part {
        Part::Table(table) => (&table.title, html::links(table)),
        Part::Gallery(name, figures) => (name, figures.iter().map(|figure| link(&figure.file)).collect()),
        Part::Findings(_) | Part::Figure(_) => unreachable!("these come first in a chapter"),
    };
    format!("<p>{} <span class=\"files\">{links}</span></p>\n", escape(name))
}

fn figure(Figure { file, caption, svg }: &Figure) -> String {
    let link = format!("<span class=\"files\"><a href=\"{file}\">.svg</a></span>");
    format!("<figure>\n<div>{svg}</div><figcaption>{} {link}</figcaption></figure>\n", escape(caption))
}
