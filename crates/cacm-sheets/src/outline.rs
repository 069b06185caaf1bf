//! The cells that say how deep a row of a bill of materials lies.

/// A level, which may be indented by dots or dashes, as in `..2`.
pub(crate) fn level(cell: &str) -> Option<usize> {
    let digits = cell.trim_start_matches(['.', '*', '-', '_', ' ', '…']);
    // A spreadsheet turns `.1` into `0.1`, and a script may write `1.0`.
    let digits = digits.strip_suffix(".0").or(digits.strip_suffix(",0")).unwrap_or(digits);
    if digits == "0.1" || digits == "0,1" { Some(1) } else { digits.parse().ok() }
}

/// The numbers of a chapter such as `1.2.1`. So `1.0` is the chapter 1, and `0` stands above all.
pub(crate) fn chapter(cell: &str) -> Option<Vec<u32>> {
    let numbers = cell.trim_end_matches('.').split('.').map(|number| number.parse().ok());
    let mut numbers: Vec<u32> = numbers.collect::<Option<_>>()?;
    while numbers.pop_if(|number| *number == 0).is_some() {}
    (!numbers.contains(&0)).then_some(numbers)
}
