//! Ground numeric expressions.

use std::cmp::Ordering;

use num_traits::{One, Zero};

use super::value::{self, Missing, Value, WORDS, approximate, compute};
use crate::base::bits::Word;
use crate::base::deep;
use crate::base::ids::ids;
use crate::pddl::Arithmetic;

ids! {
    /// A ground fluent that some action changes.
    VariableId;
}

/// The words of a state from its first variable on.
#[derive(Clone, Copy)]
pub struct Registers<'a>(pub &'a [Word]);

impl Registers<'_> {
    #[inline]
    pub fn get(self, variable: VariableId) -> Result<Value, Missing> {
        value::load(&self.0[WORDS * variable.index()..])
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Amount {
    Linear(Linear),
    /// A product or quotient of variables, or something that has one in it.
    Operation(Arithmetic, Box<[Amount; 2]>),
}

/// A constant, and a factor for each of some variables, in order. A factor may be zero, as the
/// sum is still undefined if its variable is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    pub constant: Value,
    pub terms: Vec<(VariableId, Value)>,
}

/// Floating point is off by less than this share of the terms' sizes, for each term: each takes
/// eight operations, and each of those errs by at most half of `f64::EPSILON`.
const ERROR_PER_TERM: f64 = 16.0 * f64::EPSILON;

impl Linear {
    /// The sign of the sum, if floating point leaves no doubt of it. That saves reducing fractions.
    #[inline]
    pub fn certain_sign(&self, registers: Registers<'_>) -> Option<Ordering> {
        let mut sum = approximate(self.constant);
        let mut size = sum.abs();
        for &(variable, factor) in &self.terms {
            let term = approximate(factor) * approximate(registers.get(variable).ok()?);
            (sum, size) = (sum + term, size + term.abs());
        }
        (sum.abs() > size * ERROR_PER_TERM * (self.terms.len() + 1) as f64)
            .then(|| sum.total_cmp(&0.0))
    }

    fn scaled(mut self, operation: Arithmetic, by: Value) -> Result<Self, Missing> {
        let factors = self.terms.iter_mut().map(|term| &mut term.1).chain([&mut self.constant]);
        for factor in factors {
            *factor = compute(operation, *factor, by)?;
        }
        Ok(self)
    }

    fn merged(mut self, operation: Arithmetic, other: Self) -> Result<Self, Missing> {
        self.constant = compute(operation, self.constant, other.constant)?;
        for (variable, factor) in other.terms {
            let at =
                self.terms.binary_search_by_key(&variable, |term| term.0).unwrap_or_else(|at| {
                    self.terms.insert(at, (variable, Value::zero()));
                    at
                });
            self.terms[at].1 = compute(operation, self.terms[at].1, factor)?;
        }
        Ok(self)
    }
}

impl From<Value> for Amount {
    fn from(constant: Value) -> Self {
        Self::Linear(Linear { constant, terms: Vec::new() })
    }
}

impl From<VariableId> for Amount {
    fn from(variable: VariableId) -> Self {
        Self::Linear(Linear { constant: Value::zero(), terms: vec![(variable, Value::one())] })
    }
}

impl Amount {
    /// The result of an operation, as a linear form if it is one.
    pub fn combine(self, operation: Arithmetic, other: Self) -> Result<Self, Missing> {
        use Arithmetic::*;
        Ok(Self::Linear(match (operation, self, other) {
            (Add | Subtract, Self::Linear(left), Self::Linear(right)) => {
                left.merged(operation, right)?
            }
            (Multiply | Divide, Self::Linear(left), Self::Linear(right))
                if right.terms.is_empty() =>
            {
                left.scaled(operation, right.constant)?
            }
            (Multiply, Self::Linear(left), Self::Linear(right)) if left.terms.is_empty() => {
                right.scaled(operation, left.constant)?
            }
            (_, left, right) => return Ok(Self::Operation(operation, Box::new([left, right]))),
        }))
    }

    pub fn linear(&self) -> Option<&Linear> {
        if let Self::Linear(linear) = self { Some(linear) } else { None }
    }

    pub fn constant(&self) -> Option<Value> {
        self.linear().filter(|linear| linear.terms.is_empty()).map(|linear| linear.constant)
    }

    fn parts(&self) -> impl Iterator<Item = &Self> {
        let (mut next, mut pending) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            let part = next.take().or_else(|| pending.pop())?;
            if let Self::Operation(_, operands) = part {
                pending.extend(operands.iter());
            }
            Some(part)
        })
    }

    /// With repeats.
    pub fn variables(&self) -> impl Iterator<Item = VariableId> {
        self.parts().filter_map(Self::linear).flat_map(|linear| &linear.terms).map(|term| term.0)
    }

    pub fn divides(&self) -> bool {
        self.parts().any(|part| matches!(part, Self::Operation(Arithmetic::Divide, _)))
    }

    /// In floating point, for heuristics only.
    pub fn estimate(&self, value_of: &impl Fn(VariableId) -> f64) -> f64 {
        match self {
            Self::Linear(Linear { constant, terms }) => {
                let terms = terms
                    .iter()
                    .map(|&(variable, factor)| approximate(factor) * value_of(variable));
                approximate(*constant) + terms.sum::<f64>()
            }
            Self::Operation(operation, operands) => deep(|| {
                operation.estimate(operands[0].estimate(value_of), operands[1].estimate(value_of))
            }),
        }
    }

    pub fn evaluate(&self, registers: Registers<'_>) -> Result<Value, Missing> {
        match self {
            Self::Linear(Linear { constant, terms }) => {
                terms.iter().try_fold(*constant, |sum, &(variable, factor)| {
                    compute(
                        Arithmetic::Add,
                        sum,
                        compute(Arithmetic::Multiply, factor, registers.get(variable)?)?,
                    )
                })
            }
            Self::Operation(operation, operands) => deep(|| {
                compute(
                    *operation,
                    operands[0].evaluate(registers)?,
                    operands[1].evaluate(registers)?,
                )
            }),
        }
    }
}
