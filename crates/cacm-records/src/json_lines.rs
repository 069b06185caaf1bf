//! What `cacm-bounds --json` prints, and a study reads as its `references`.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use cacm_text::read_text;
use serde::{Deserialize, Serialize};

/// The result for one instance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonLine {
    /// The instance's name, which is only for people.
    #[serde(skip_deserializing)]
    pub instance: String,
    /// The hash of the instance's content.
    pub fingerprint: String,
    /// No plan costs less.
    pub lower_bound: f64,
    /// The cost of the best plan found.
    pub cost: f64,
    /// Whether that plan is proven optimal.
    pub optimal: bool,
    /// How long the search took, which is only for people.
    #[serde(skip_deserializing)]
    pub seconds: f64,
}

/// A file's lines by fingerprint. Where an instance has several, its best bound and best cost count.
pub fn read_json_lines(path: &Path) -> Result<HashMap<String, JsonLine>> {
    let mut best: HashMap<String, JsonLine> = HashMap::new();
    for (text, number) in read_text(path)?.lines().zip(1..).filter(|(text, _)| !text.trim().is_empty()) {
        let place = || format!("{}, line {number}: this is no line of `cacm-bounds --json`", path.display());
        let mut line: JsonLine = serde_json::from_str(text).with_context(place)?;
        let is_ordered = (0.0..=line.cost).contains(&line.lower_bound);
        ensure!(is_ordered, "{}: its bound is not from 0 to its cost", place());
        if let Some(other) = best.get(&line.fingerprint) {
            line.lower_bound = line.lower_bound.max(other.lower_bound);
            line.cost = line.cost.min(other.cost);
            line.optimal |= other.optimal;
        }
        best.insert(line.fingerprint.clone(), line);
    }
    Ok(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn printed_lines_read_back_and_the_best_figures_count() {
        let line = |lower_bound, cost| JsonLine {
            instance: String::new(),
            fingerprint: "f0".to_owned(),
            lower_bound,
            cost,
            optimal: false,
            seconds: 0.0,
        };
        let file = tempfile::NamedTempFile::new().unwrap();
        let read = |lines: [JsonLine; 2]| {
            let text = lines.map(|line| serde_json::to_string(&line).unwrap()).join("\r\n\r\n");
            std::fs::write(&file, text).unwrap();
            read_json_lines(file.path())
        };
        assert_eq!(read([line(2.0, 9.0), line(1.0, 7.5)]).unwrap()["f0"], line(2.0, 7.5));
        let error = read([line(2.0, 9.0), line(8.0, 7.5)]).unwrap_err().to_string();
        assert!(
            error.contains("line 3") && error.ends_with("its bound is not from 0 to its cost"),
            "{error}"
        );
    }
}
