//! For each variable, an interval that holds its value in every reachable state.

use std::cmp::Ordering;

use num_traits::{One, Signed, Zero};

use super::action::Action;
use super::expr::Literal;
use super::ground::GroundTask;
use super::numeric::value::{Value, compute};
use super::numeric::{Amount, Numbers, VariableId};
use crate::base::bits::Word;
use crate::pddl::{Arithmetic, Comparator};

/// An end that still moves after this many rounds is given up, so that the analysis ends.
const ROUNDS_BEFORE_WIDENING: usize = 3;
/// Rounds that win back ends which preconditions keep in place.
const NARROWING_ROUNDS: usize = 2;

/// Closed at both ends. An end that is `None` is infinite, which is also what an overflow gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interval {
    pub low: Option<Value>,
    pub high: Option<Value>,
}

impl From<Value> for Interval {
    fn from(value: Value) -> Self {
        Self { low: Some(value), high: Some(value) }
    }
}

fn exactly(operation: Arithmetic, left: Option<Value>, right: Option<Value>) -> Option<Value> {
    compute(operation, left?, right?).ok()
}

impl Interval {
    fn join(self, other: Self) -> Self {
        let both = |own: Option<Value>, other: Option<Value>, pick: fn(Value, Value) -> Value| {
            Some(pick(own?, other?))
        };
        Self {
            low: both(self.low, other.low, Value::min),
            high: both(self.high, other.high, Value::max),
        }
    }

    fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.into_iter().chain(other.high).min() }
    }

    fn is_empty(self) -> bool {
        self.low.zip(self.high).is_some_and(|(low, high)| low > high)
    }

    pub fn is_never_negative(self) -> bool {
        self.low.is_some_and(|low| !low.is_negative())
    }

    fn scaled(self, factor: Value) -> Self {
        let [low, high] =
            [self.low, self.high].map(|end| exactly(Arithmetic::Multiply, end, Some(factor)));
        match factor.numer().cmp(&0) {
            Ordering::Less => Self { low: high, high: low },
            Ordering::Equal => factor.into(),
            Ordering::Greater => Self { low, high },
        }
    }

    fn combine(self, operation: Arithmetic, other: Self) -> Self {
        let signs_only = Self {
            low: (self.is_never_negative() && other.is_never_negative()).then(Value::zero),
            high: None,
        };
        match (operation, other.low.zip(other.high)) {
            (Arithmetic::Add, _) => Self {
                low: exactly(operation, self.low, other.low),
                high: exactly(operation, self.high, other.high),
            },
            (Arithmetic::Subtract, _) => self.combine(Arithmetic::Add, other.scaled(-Value::one())),
            (Arithmetic::Multiply, Some((low, high))) => self.scaled(low).join(self.scaled(high)),
            (Arithmetic::Divide, Some((low, high))) if low.is_positive() || high.is_negative() => {
                self.scaled(low.recip()).join(self.scaled(high.recip()))
            }
            _ => signs_only,
        }
    }

    /// The differences that meet a comparison, or fail it.
    pub fn meeting(comparator: Comparator, positive: bool) -> Self {
        let excludes = |order| (comparator.accepts(order) != positive).then(Value::zero);
        Self { low: excludes(Ordering::Less), high: excludes(Ordering::Greater) }
    }
}

pub struct Bounds {
    intervals: Vec<Interval>,
    /// The variables that have no value at the start. Nothing is known of them.
    undefined: Vec<bool>,
}

/// Intervals that are narrower for some variables, in the states that meet some condition.
type Narrowed = Vec<(VariableId, Interval)>;

impl Bounds {
    pub fn new(task: &GroundTask, start: &[Word]) -> Self {
        let numbers = &task.facts.numbers;
        let values = VariableId::all(numbers.variable_count())
            .map(|own| numbers.registers(start).get(own).ok());
        let first: Vec<_> =
            values.clone().map(|value| value.map_or(Interval::default(), Interval::from)).collect();
        let mut bounds = Self {
            intervals: first.clone(),
            undefined: values.map(|value| value.is_none()).collect(),
        };
        for round in 0.. {
            let next = bounds.after_a_step(task, bounds.intervals.clone());
            if next == bounds.intervals {
                break;
            }
            for (old, new) in bounds.intervals.iter_mut().zip(next) {
                let keep = |old, new| {
                    if old == new || round < ROUNDS_BEFORE_WIDENING { new } else { None }
                };
                *old = Interval { low: keep(old.low, new.low), high: keep(old.high, new.high) };
            }
        }
        for _ in 0..NARROWING_ROUNDS {
            bounds.intervals = bounds.after_a_step(task, first.clone());
        }
        bounds
    }

    /// `intervals`, with every value that an action can assign from within the present bounds.
    fn after_a_step(&self, task: &GroundTask, mut intervals: Vec<Interval>) -> Vec<Interval> {
        for action in task.actions.iter().filter(|action| !action.assignments().is_empty()) {
            for (at, assignment) in action.assignments().iter().enumerate() {
                let required =
                    action.required.iter().copied().chain(assignment.condition.required());
                let Some(narrowed) = self.given(&task.facts.numbers, required) else { continue };
                let is_first = action.assignments()[..at]
                    .iter()
                    .all(|own| own.variable != assignment.variable);
                let result = assignment.result().ok().filter(|_| is_first);
                let reached =
                    result.map_or(Interval::default(), |result| self.range(&result, &narrowed));
                intervals[assignment.variable] = intervals[assignment.variable].join(reached);
            }
        }
        intervals
    }

    pub fn within(&self, variable: VariableId, narrowed: &Narrowed) -> Interval {
        narrowed.iter().rfind(|own| own.0 == variable).map_or(self.intervals[variable], |own| own.1)
    }

    fn range(&self, amount: &Amount, narrowed: &Narrowed) -> Interval {
        match amount {
            Amount::Linear(linear) => self.sum(linear.constant, linear.terms.iter(), narrowed),
            Amount::Operation(operation, operands) => crate::base::deep(|| {
                self.range(&operands[0], narrowed)
                    .combine(*operation, self.range(&operands[1], narrowed))
            }),
        }
    }

    fn sum<'a>(
        &self,
        constant: Value,
        terms: impl Iterator<Item = &'a (VariableId, Value)>,
        narrowed: &Narrowed,
    ) -> Interval {
        let add = |sum: Interval, &(variable, factor)| {
            sum.combine(Arithmetic::Add, self.within(variable, narrowed).scaled(factor))
        };
        terms.fold(constant.into(), add)
    }

    /// What the linear tests among `literals` tell of their variables; `None` if they cannot hold.
    pub fn given(
        &self,
        numbers: &Numbers,
        literals: impl Iterator<Item = Literal>,
    ) -> Option<Narrowed> {
        let mut narrowed = Narrowed::new();
        for literal in literals {
            let Some(test) = numbers.test(literal.fact()) else { continue };
            // A test also fails when it is undefined.
            let tells = literal.is_positive()
                || test.difference.variables().all(|own| !self.undefined[own]);
            let Some(linear) = test.difference.linear().filter(|_| tells) else { continue };
            for &(variable, factor) in linear.terms.iter().filter(|term| !term.1.is_zero()) {
                let others = self.sum(
                    linear.constant,
                    linear.terms.iter().filter(|own| own.0 != variable),
                    &narrowed,
                );
                let allowed = Interval::meeting(test.comparator, literal.is_positive())
                    .combine(Arithmetic::Subtract, others);
                let interval =
                    self.within(variable, &narrowed).meet(allowed.scaled(factor.recip()));
                if interval.is_empty() {
                    return None;
                }
                narrowed.push((variable, interval));
            }
        }
        Some(narrowed)
    }

    /// Whether a test, or its negation, holds in no reachable state.
    pub fn excludes(&self, numbers: &Numbers, literal: Literal) -> bool {
        let Some(test) = numbers.test(literal.fact()) else { return false };
        let may_be_undefined =
            test.difference.divides() || test.difference.variables().any(|own| self.undefined[own]);
        let Interval { low, high } = self.range(&test.difference, &Narrowed::new());
        let sign = |end: Option<Value>, infinite| end.map_or(infinite, |end| end.numer().cmp(&0));
        let signs = sign(low, Ordering::Less)..=sign(high, Ordering::Greater);
        let mut possible = [Ordering::Less, Ordering::Equal, Ordering::Greater]
            .into_iter()
            .filter(|own| signs.contains(own));
        (literal.is_positive() || !may_be_undefined)
            && possible.all(|order| test.comparator.accepts(order) != literal.is_positive())
    }

    /// Whether one of the action's surcharges may be below zero.
    pub fn may_refund(&self, numbers: &Numbers, action: &Action) -> bool {
        action.surcharges().iter().any(|surcharge| {
            let required = action.required.iter().copied().chain(surcharge.condition.required());
            self.given(numbers, required).is_some_and(|narrowed| {
                !self.range(&surcharge.amount, &narrowed).is_never_negative()
            })
        })
    }
}
