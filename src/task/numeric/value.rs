//! The numbers of the search: exact fractions of 64-bit integers. Nothing is ever rounded.

use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub, ToPrimitive, Zero};

use crate::base::bits::Word;
use crate::base::error::Error;
use crate::pddl::{Arithmetic, Number};

pub type Value = Ratio<i64>;

/// The words of a state that one value takes.
pub const WORDS: usize = 2;

/// Why a computation has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missing {
    Undefined,
    Overflow,
}

pub fn overflow() -> Error {
    Error::unsupported("a number overflows: the search holds fractions of two 64-bit integers")
}

pub fn narrowed(number: &Number) -> Result<Value, Missing> {
    let parts = number.numer().to_i64().zip(number.denom().to_i64());
    checked(parts.map(|(top, bottom)| Value::new_raw(top, bottom)))
}

pub fn widened(value: Value) -> Number {
    Number::new_raw((*value.numer()).into(), (*value.denom()).into())
}

/// Rounded, so no proof may rest on it without a margin.
#[inline]
pub fn approximate(value: Value) -> f64 {
    *value.numer() as f64 / *value.denom() as f64
}

/// The least integer is left out, so that negating a value is always safe.
fn checked(value: Option<Value>) -> Result<Value, Missing> {
    value.filter(|value| *value.numer() != i64::MIN).ok_or(Missing::Overflow)
}

#[inline]
pub fn compute(operation: Arithmetic, left: Value, right: Value) -> Result<Value, Missing> {
    // Whole numbers need no common divisor.
    let whole =
        (*left.denom() == 1 && *right.denom() == 1).then(|| (*left.numer(), *right.numer()));
    checked(match (operation, whole) {
        (Arithmetic::Add, Some((a, b))) => a.checked_add(b).map(Value::from_integer),
        (Arithmetic::Subtract, Some((a, b))) => a.checked_sub(b).map(Value::from_integer),
        (Arithmetic::Multiply, Some((a, b))) => a.checked_mul(b).map(Value::from_integer),
        (Arithmetic::Add, None) => left.checked_add(&right),
        (Arithmetic::Subtract, None) => left.checked_sub(&right),
        (Arithmetic::Multiply, None) => left.checked_mul(&right),
        (Arithmetic::Divide, _) if right.is_zero() => return Err(Missing::Undefined),
        (Arithmetic::Divide, _) => left.checked_div(&right),
    })
}

/// Zeroed words stand for "undefined".
#[inline]
pub fn load(words: &[Word]) -> Result<Value, Missing> {
    if words[1] == 0 {
        Err(Missing::Undefined)
    } else {
        Ok(Value::new_raw(words[0] as i64, words[1] as i64))
    }
}

#[inline]
pub fn store(words: &mut [Word], value: Value) {
    (words[0], words[1]) = (*value.numer() as Word, *value.denom() as Word);
}
