//! Numbers as text, both ways.

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::quantity::Number;
use crate::base::error::{Error, Result};
use crate::base::limits::NUMBER_DIGITS;

/// Reads `12`, `-0.5`, `1e-3` or `2/5` exactly. `None` if the word is not a number.
pub fn parse(word: &str) -> Result<Option<Number>> {
    let Some((top, bottom)) = word.split_once('/') else { return decimal(word) };
    let parts = decimal(top)?.zip(decimal(bottom)?);
    Ok(parts.filter(|(_, bottom)| !bottom.is_zero()).map(|(top, bottom)| top / bottom))
}

fn decimal(word: &str) -> Result<Option<Number>> {
    if let Ok(whole) = word.parse::<i64>() {
        return Ok(Some(Number::from_integer(whole.into())));
    }
    let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit());
    let digits = format!("{}{fraction}", unsigned(whole));
    if !is_digits(&digits) || !is_digits(unsigned(exponent)) {
        return Ok(None);
    }
    let fits = |exponent: &i32| digits.len() + exponent.unsigned_abs() as usize <= NUMBER_DIGITS;
    let Some(exponent) = exponent.parse().ok().filter(fits) else {
        return Err(Error::unsupported(format!(
            "this number has more than the limit of {NUMBER_DIGITS} digits"
        )));
    };
    let scale = Number::from_integer(10.into()).pow(exponent - fraction.len() as i32);
    let size = digits.parse::<BigInt>().ok().map(|digits| scale * digits);
    Ok(size.map(|size| if whole.starts_with('-') { -size } else { size }))
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['-', '+']).unwrap_or(text)
}

/// The exact decimal form or, if there is none, a fraction such as `1/3`.
pub fn show(number: &Number) -> String {
    let (mut rest, mut places) = (number.denom().clone(), 0);
    for prime in [2, 5] {
        let mut count = 0;
        while (&rest % BigInt::from(prime)).is_zero() {
            (rest, count) = (rest / prime, count + 1);
        }
        places = places.max(count);
    }
    if places == 0 || !rest.is_one() {
        return number.to_string();
    }
    let scaled = number.abs() * BigInt::from(10).pow(places as u32);
    let digits = format!("{:0>width$}", scaled.to_string(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{}{whole}.{fraction}", if number.is_negative() { "-" } else { "" })
}

/// As [`show`], but a fraction is written as a division.
pub fn to_pddl(number: &Number) -> String {
    let text = show(number);
    text.split_once('/').map_or_else(|| text.clone(), |(top, bottom)| format!("(/ {top} {bottom})"))
}

/// The nearest value that a float can hold.
pub fn to_float(number: &Number) -> f64 {
    number.to_f64().unwrap_or_default().clamp(f64::MIN, f64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_and_shown_exactly() {
        let cases = [
            ("12", "12"),
            ("-0.50", "-0.5"),
            (".125", "0.125"),
            ("3.", "3"),
            ("1e-3", "0.001"),
            ("2.5E2", "250"),
            ("2/6", "1/3"),
        ];
        for (text, shown) in cases {
            assert_eq!(show(&parse(text).unwrap().unwrap()), shown);
        }
        for text in ["", "-", ".", "e", "1e", "a1", "1.2.3", "1/0", "--1", "1.-2", "nan", "inf"] {
            assert_eq!(parse(text).unwrap(), None, "{text}");
        }
        assert!(parse("1e999999999999").is_err());
    }
}
