//! Times and sizes as they are typed on a command line.

use std::time::Duration;

fn scaled(text: &str, units: &[(&[&str], f64)], expected: &str) -> Result<f64, String> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let factor = units.iter().find(|(names, _)| names.contains(&&text[number.len()..]));
    match (number.trim().parse::<f64>(), factor) {
        (Ok(value), Some((_, factor))) if value >= 0.0 && value.is_finite() => Ok(value * factor),
        _ => Err(format!("expected {expected}")),
    }
}

pub fn duration(text: &str) -> Result<Duration, String> {
    let units: [(&[&str], f64); 4] =
        [(&["ms"], 1e-3), (&["", "s", "sec"], 1.0), (&["m", "min"], 60.0), (&["h"], 3600.0)];
    let seconds = scaled(text, &units, "a time such as 30, 500ms, 30s, 5m or 1h")?;
    Duration::try_from_secs_f64(seconds).map_err(|_| "this time is too long".into())
}

pub fn bytes(text: &str) -> Result<u64, String> {
    let power = |exponent| 1024f64.powi(exponent);
    let units: [(&[&str], f64); 4] = [
        (&["k", "kb", "kib"], power(1)),
        (&["", "m", "mb", "mib"], power(2)),
        (&["g", "gb", "gib"], power(3)),
        (&["t", "tb", "tib"], power(4)),
    ];
    scaled(text, &units, "a size such as 512, 512M or 4G").map(|bytes| bytes as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bare_numbers_are_seconds_and_megabytes() {
        assert_eq!(duration("30"), Ok(Duration::from_secs(30)));
        assert_eq!(duration("1.5m"), Ok(Duration::from_secs(90)));
        assert_eq!(duration("250ms"), Ok(Duration::from_millis(250)));
        assert_eq!(bytes("3"), Ok(3 << 20));
        assert_eq!(bytes("4G"), Ok(4 << 30));
        for text in ["", "-1", "inf", "nan", "1e999", "3 weeks"] {
            assert!(duration(text).is_err() && bytes(text).is_err(), "{text}");
        }
    }
}
