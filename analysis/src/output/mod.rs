//! The report's files.

mod folder;
mod page;
mod provenance;

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::layout::{csv, latex, markdown};
use crate::report::Report;
use crate::tables::instances;

/// The file that has the whole report.
pub const PAGE: &str = "index.html";

/// Puts the report in the place of the folder's earlier one, and gives the names of its files. It never
/// replaces one of the `inputs`.
pub fn write(report: &Report, folder: &Path, inputs: &[PathBuf]) -> Result<Vec<String>> {
    let mut files = Vec::new();
    for table in report.chapters.iter().flat_map(|chapter| chapter.tables()) {
        let forms =
            [("tex", latex::render(table)), ("md", markdown::render(table)), ("csv", csv::render(table)?)];
        files.extend(forms.map(|(kind, content)| (format!("{}.{kind}", table.name), content)));
    }
    let figures = report.chapters.iter().flat_map(|chapter| chapter.figures());
    files.extend(figures.map(|figure| (figure.file.clone(), figure.svg.clone())));
    files.push(("instances.csv".into(), instances::cells(report.study)?));
    files.push(("findings.md".into(), findings(report)));
    files.push((PAGE.into(), page::render(report)));
    folder::replace(folder, &files, inputs)?;
    Ok(files.into_iter().map(|(name, _)| name).collect())
}

fn findings(report: &Report) -> String {
    let mut text = format!("# {}\n", markdown::escape(&report.title()));
    text.extend(
        report.warnings.iter().map(|warning| format!("\n> {}\n", markdown::escape(&warning.to_string()))),
    );
    for finding in report.chapters.iter().flat_map(|chapter| chapter.findings()) {
        text += &format!("\n## {}\n\n", finding.heading);
        text.extend(finding.sentences.iter().map(|sentence| format!("- {}\n", markdown::escape(sentence))));
    }
    text
}
