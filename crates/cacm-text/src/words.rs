//! A user's words in messages.

/// A user's word for a message: quoted, and cut where it is long.
pub fn quoted(word: &str) -> String {
    let shown: String = word.chars().take(60).map(|c| if c.is_control() { '?' } else { c }).collect();
    let cut = if word.chars().nth(60).is_some() { "..." } else { "" };
    format!("`{shown}{cut}`")
}

/// The end of a message that offers the known word nearest to a mistyped one, or nothing.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let word: String = word.to_lowercase().chars().take(60).collect();
    let likeness = |other: &str| strsim::normalized_damerau_levenshtein(&word, &other.to_lowercase());
    known
        .into_iter()
        .map(|other| (likeness(other), other))
        .filter(|(likeness, _)| *likeness >= 0.55)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or_else(String::new, |(_, other)| format!("; did you mean `{other}`?"))
}
