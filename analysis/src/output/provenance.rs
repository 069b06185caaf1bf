//! The page's last section: where the results come from.

use crate::input::InputFile;
use crate::layout::html::{self, escape};
use crate::study::{PAPER, Study};
use crate::words::{count, fixed, list, ranges};

pub fn render(study: &Study) -> String {
    let analysis = ("Analysis", vec![format!("cacm-analysis {}", env!("CARGO_PKG_VERSION"))]);
    if study.is_published() {
        return html::definitions([("Source", vec![PAPER.into()]), analysis]);
    }
    let (inputs, jobs) = (&study.inputs, &study.jobs);
    let mut facts = match &inputs.files[..] {
        // The path is left out, so that a file gives the same report wherever it is.
        [file] => vec![("Study", vec![file.name()]), ("Harness", vec![harness(file)])],
        files => {
            let line = |file: &InputFile| {
                let (path, rows) = (file.path.display(), count(file.rows, "row"));
                format!("{path}: {rows} of the study {}; {}", file.name(), harness(file))
            };
            vec![("Inputs", files.iter().map(line).collect())]
        }
    };
    let repeats =
        format!("{} of a job that is counted already, with the same result", count(inputs.repeats, "row"));
    let hours = jobs.core_hours().map(|hours| format!("{}, in the searches alone", fixed(hours, 3)));
    facts.extend([
        ("Left out", Vec::from_iter((inputs.repeats > 0).then_some(repeats))),
        analysis,
        ("Seeds", vec![ranges(&jobs.seeds)]),
        ("Cells", vec![study.pick.describe(study.series().flat_map(|series| series.cells.values()))]),
        ("Hosts", vec![list(&jobs.hosts)]),
        ("Core-hours", Vec::from_iter(hours)),
    ]);
    let mut html = html::definitions(facts);
    html += "<p><a href=\"instances.csv\">instances.csv</a> has every cell behind these tables.</p>\n";
    let studies = inputs.studies();
    for file in
        studies.iter().map(|parts| &inputs.files[parts[0]]).filter(|file| !file.metadata.study.is_empty())
    {
        let whose = if studies.len() > 1 { format!(" of {}", escape(&file.name())) } else { String::new() };
        let text = escape(&file.metadata.study);
        html += &format!("<details><summary>The study file{whose}</summary><pre>{text}</pre></details>\n");
    }
    html
}

fn harness(file: &InputFile) -> String {
    let about = &file.metadata;
    if about.version.is_empty() {
        return "the harness's version and any missing jobs are unknown, since the file has lost its metadata".into();
    }
    let commit = about.commit.as_ref().map_or("commit unknown".into(), |commit| format!("commit {commit}"));
    let edited =
        if file.is_edited { "; saved again by another tool, which may have left out rows" } else { "" };
    format!("cacm-harness {}, {commit}; results format {}{edited}", about.version, about.format_version)
}
