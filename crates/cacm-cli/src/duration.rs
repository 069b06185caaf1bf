//! Durations as people and Slurm write them.

use std::time::Duration;

use cacm_text::quoted;

/// Reads `90s`, `15m`, `2h`, `1.5d`, `hh:mm:ss` or Slurm's `d-hh:mm:ss`.
pub fn parse_duration(text: &str) -> Result<Duration, String> {
    let word = text.trim().to_lowercase();
    let number = |digits: &str| {
        let plain = digits.trim().bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
        digits.trim().parse::<f64>().ok().filter(|_| plain)
    };
    let seconds = || {
        if let [hours, minutes, seconds] = word.split(':').collect::<Vec<_>>()[..] {
            let (days, hours) = hours.split_once('-').unwrap_or(("0", hours));
            return Some(
                ((number(days)? * 24.0 + number(hours)?) * 60.0 + number(minutes)?) * 60.0 + number(seconds)?,
            );
        }
        let units = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0), ("d", 86_400.0)];
        units.iter().find_map(|(unit, seconds)| Some(number(word.strip_suffix(unit)?)? * seconds))
    };
    match seconds() {
        Some(seconds) if seconds <= 3650.0 * 86_400.0 => Ok(Duration::from_secs_f64(seconds)),
        Some(_) => Err(format!("the duration {} is past the limit of ten years", quoted(text))),
        None => Err(format!("{} is not a duration such as 90s, 15m, 2h or 01:30:00", quoted(text))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_durations() {
        let good = [
            ("90s", 90),
            ("15m", 900),
            ("2H", 7200),
            ("01:30:05", 5405),
            ("1-00:00:01", 86_401),
            ("0.5h", 1800),
        ];
        for (text, seconds) in good {
            assert_eq!(parse_duration(text), Ok(Duration::from_secs(seconds)), "{text}");
        }
        for text in ["", "90", "-1s", "1e9s", "infs", "10:00", "99999999999999999999h"] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
    }
}
