//! A name for each variant that is short, and that no other has.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde_json::Value;

use super::variant::{BUDGET, Variant};
use crate::words::line;

/// So many digits of a hash stand for a version of a program.
const VERSION_DIGITS: usize = 7;

/// A variant, with the run that first names it and whether it adopted a plan over an agent's no.
pub struct Named<'a> {
    pub variant: &'a Variant,
    pub config: &'a str,
    pub overrules: bool,
}

/// What can be said of a variant. A piece is only said if a namesake lacks it.
type Pieces = fn(&Variant) -> Vec<String>;

pub fn labels<'a>(all: impl IntoIterator<Item = Named<'a>>) -> BTreeMap<&'a Variant, String> {
    let mut families = BTreeMap::<(&str, &str), Vec<Named>>::new();
    for named in all {
        let config = if named.variant.program().is_some() { named.config } else { "" };
        families.entry((&named.variant.method, config)).or_default().push(named);
    }
    let (mut labels, mut uses) = (BTreeMap::new(), HashMap::<String, usize>::new());
    for members in families.into_values() {
        let variants: Vec<&Variant> = members.iter().map(|named| named.variant).collect();
        for (Named { variant, config, overrules }, remarks) in members.into_iter().zip(remarks(&variants)) {
            let label = variant.label_with(config, overrules, remarks);
            // Shortened remarks can come out the same.
            let uses = *uses.entry(label.clone()).and_modify(|uses| *uses += 1).or_insert(1);
            labels.insert(variant, if uses == 1 { label } else { format!("{label} #{uses}") });
        }
    }
    labels
}

/// The remarks on each variant of one method, or of one program.
fn remarks(variants: &[&Variant]) -> Vec<Vec<String>> {
    let is_program = variants[0].program().is_some();
    let mut remarks: Vec<Vec<String>> = match is_program {
        true => unshared(variants, own_settings),
        false => variants.iter().map(|variant| variant.settings.iter().map(setting).collect()).collect(),
    };
    if is_program {
        // A program has no defaults, apart from the budget, so that is the one setting that always shows.
        for (remarks, variant) in remarks.iter_mut().zip(variants) {
            remarks.splice(..0, variant.settings.get_key_value(BUDGET).map(setting));
        }
        // A grid changes the command too, and perhaps its files. These show only where nothing else differs.
        for pieces in [arguments, versions] {
            let mut alike = BTreeMap::<Vec<String>, Vec<usize>>::new();
            remarks
                .iter()
                .enumerate()
                .for_each(|(place, said)| alike.entry(said.clone()).or_default().push(place));
            for places in alike.into_values() {
                let namesakes: Vec<&Variant> = places.iter().map(|&place| variants[place]).collect();
                places
                    .into_iter()
                    .zip(unshared(&namesakes, pieces))
                    .for_each(|(place, more)| remarks[place].extend(more));
            }
        }
    }
    let revisions = unshared(variants, |variant| vec![format!("revision {}", variant.revision)]);
    remarks.into_iter().zip(revisions).map(|(remarks, revision)| [remarks, revision].concat()).collect()
}

/// Each variant's pieces, without those that all have. Lists of one length are compared place by place.
fn unshared(variants: &[&Variant], pieces: Pieces) -> Vec<Vec<String>> {
    let all: Vec<Vec<String>> = variants.iter().map(|variant| pieces(variant)).collect();
    let are_aligned = all.iter().all(|own| own.len() == all[0].len());
    let placed = |own: &[String]| -> Vec<(usize, String)> {
        own.iter()
            .enumerate()
            .map(|(place, piece)| (if are_aligned { place } else { 0 }, piece.clone()))
            .collect()
    };
    let sets = all.iter().map(|own| BTreeSet::from_iter(placed(own)));
    let shared = sets.reduce(|a, b| &a & &b).unwrap_or_default();
    let rest = |own: &Vec<String>| {
        placed(own)
            .into_iter()
            .filter(|piece| !shared.contains(piece))
            .map(|(_, piece)| line(&piece, 60))
            .collect()
    };
    all.iter().map(rest).collect()
}

fn setting((key, value): (&String, &String)) -> String {
    format!("{key}={value}")
}

/// A program's limits, its agents' policies, and the values that the study sets for it.
fn own_settings(variant: &Variant) -> Vec<String> {
    let is_own = |(key, _): &(&String, &String)| ![BUDGET, "command", "files"].contains(&key.as_str());
    let piece = |(key, value): (&String, &String)| match key.as_str() {
        "policy" => {
            let name = |policy: &Value| {
                policy.as_str().map_or_else(|| words(&policy["command"]).join(" "), Into::into)
            };
            format!("policy={}", Vec::from_iter(policies(variant).iter().map(name)).join(" / "))
        }
        _ => setting((key, value)),
    };
    variant.settings.iter().filter(is_own).map(piece).collect()
}

/// The words of a program's command, in which `--gap 0.1` and `--gap=0.1` are both `gap=0.1`.
fn arguments(variant: &Variant) -> Vec<String> {
    let command = variant.settings.get("command").and_then(|json| serde_json::from_str(json).ok());
    let is_option =
        |word: &str| word.starts_with('-') && word.trim_start_matches('-').starts_with(char::is_alphabetic);
    let (mut words, mut pieces) = (words(&command.unwrap_or_default()).into_iter().peekable(), Vec::new());
    while let Some(word) = words.next() {
        let value = words.next_if(|next| is_option(&word) && !word.contains('=') && !is_option(next));
        pieces.push(match value {
            Some(value) => format!("{}={value}", word.trim_start_matches('-')),
            None if word.contains('=') => word.trim_start_matches('-').to_owned(),
            None => word,
        });
    }
    pieces
}

/// The start of the hash of a program's files, and of those of its agents' programs.
fn versions(variant: &Variant) -> Vec<String> {
    let short = |hash: &str| hash.chars().take(VERSION_DIGITS).collect::<String>();
    let own = variant.settings.get("files").map(|hash| format!("version {}", short(hash)));
    let of_policy = |policy: &Value| Some(format!("policy version {}", short(policy["files"].as_str()?)));
    own.into_iter().chain(policies(variant).iter().filter_map(of_policy)).collect()
}

/// One policy for all agents, or one for each. A policy is a word, or a program with its command and files.
fn policies(variant: &Variant) -> Vec<Value> {
    let Some(text) = variant.settings.get("policy") else { return Vec::new() };
    match serde_json::from_str(text) {
        Ok(Value::Array(each)) => each,
        Ok(program @ Value::Object(_)) => vec![program],
        _ => vec![text.as_str().into()],
    }
}

fn words(command: &Value) -> Vec<String> {
    command.as_array().into_iter().flatten().filter_map(Value::as_str).map(Into::into).collect()
}
