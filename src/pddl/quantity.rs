//! Numbers, numeric expressions and comparisons, as in PDDL 2.1.

use std::cmp::Ordering;
use std::sync::Arc;

use num_rational::BigRational;
use num_traits::Zero;

use super::term::{FunctionId, Term};

/// An exact number.
pub type Number = BigRational;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Arithmetic {
    pub const ALL: [Self; 4] = [Self::Add, Self::Subtract, Self::Multiply, Self::Divide];

    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/"][self as usize]
    }

    pub fn named(symbol: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|operation| operation.symbol() == symbol)
    }

    /// In floating point, for heuristics only.
    pub fn estimate(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
        }
    }

    /// `None` for a division by zero.
    pub fn apply(self, left: Number, right: Number) -> Option<Number> {
        match self {
            Self::Add => Some(left + right),
            Self::Subtract => Some(left - right),
            Self::Multiply => Some(left * right),
            Self::Divide => (!right.is_zero()).then(|| left / right),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparator {
    Less,
    AtMost,
    Equal,
    AtLeast,
    Greater,
}

impl Comparator {
    pub const ALL: [Self; 5] =
        [Self::Less, Self::AtMost, Self::Equal, Self::AtLeast, Self::Greater];

    pub fn symbol(self) -> &'static str {
        ["<", "<=", "=", ">=", ">"][self as usize]
    }

    pub fn named(symbol: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|comparator| comparator.symbol() == symbol)
    }

    /// Whether it holds of a left and a right side that are in this order.
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::AtLeast => order.is_ge(),
            Self::Greater => order.is_gt(),
        }
    }
}

/// A function applied to terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fluent {
    pub function: FunctionId,
    pub terms: Vec<Term>,
}

/// A numeric expression, at most [`QUANTITY_NESTING`] deep, so plain recursion is safe.
///
/// [`QUANTITY_NESTING`]: crate::base::limits::QUANTITY_NESTING
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    Constant(Number),
    Fluent(Fluent),
    /// Two or more operands, folded from the left. `(- x)` is read as `(- 0 x)`.
    Operation(Arithmetic, Vec<Quantity>),
    /// The number of steps. Only a metric has it.
    TotalTime,
    /// How often the preferences of this name are violated. Only a metric has it.
    Violations(Arc<str>),
}

impl Quantity {
    pub fn whole(value: i64) -> Self {
        Self::Constant(Number::from_integer(value.into()))
    }

    /// Every part that is not an operation, in reading order.
    pub fn leaves(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Self::Operation(_, operands) => pending.extend(operands.iter().rev()),
                    leaf => return Some(leaf),
                }
            }
        })
    }

    pub fn fluents(&self) -> impl Iterator<Item = &Fluent> {
        self.leaves().filter_map(|leaf| if let Self::Fluent(own) = leaf { Some(own) } else { None })
    }

    /// The exact value, or `None` if it is undefined. `leaf` gives fluents and a metric's counts.
    pub fn value(&self, leaf: &mut impl FnMut(&Self) -> Option<Number>) -> Option<Number> {
        match self {
            Self::Constant(number) => Some(number.clone()),
            Self::Operation(operation, operands) => {
                let first = operands[0].value(leaf)?;
                operands[1..]
                    .iter()
                    .try_fold(first, |left, right| operation.apply(left, right.value(leaf)?))
            }
            _ => leaf(self),
        }
    }

    pub fn map_terms(&self, map: &impl Fn(&Term) -> Term) -> Self {
        match self {
            Self::Fluent(Fluent { function, terms }) => {
                Self::Fluent(Fluent { function: *function, terms: terms.iter().map(map).collect() })
            }
            Self::Operation(operation, operands) => {
                Self::Operation(*operation, operands.iter().map(|own| own.map_terms(map)).collect())
            }
            _ => self.clone(),
        }
    }
}

/// False if a side is undefined.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Comparison {
    pub comparator: Comparator,
    pub left: Quantity,
    pub right: Quantity,
}

impl Comparison {
    pub fn fluents(&self) -> impl Iterator<Item = &Fluent> {
        self.left.fluents().chain(self.right.fluents())
    }

    pub fn map_terms(&self, map: &impl Fn(&Term) -> Term) -> Self {
        Self { left: self.left.map_terms(map), right: self.right.map_terms(map), ..*self }
    }
}
