//! What a ground action does to the variables, and what it costs beyond its fixed cost.

use num_traits::{One, Zero};

use super::amount::{Amount, VariableId};
use super::objective::Weights;
use super::table::{Numbers, Test, defined};
use super::value::{self, Missing, Value, compute};
use crate::base::bits::Word;
use crate::base::error::Result;
use crate::pddl::{Arithmetic, Comparator, ObjectId, Update};
use crate::task::expr::Expr;

pub struct Assignment {
    pub condition: Expr,
    pub variable: VariableId,
    /// How the amount is combined with the old value; `None` if it replaces it.
    pub operation: Option<Arithmetic>,
    pub amount: Amount,
}

impl Assignment {
    pub fn is_additive(&self) -> bool {
        matches!(self.operation, Some(Arithmetic::Add | Arithmetic::Subtract))
    }

    /// The new value, if this is the action's only assignment to the variable.
    pub fn result(&self) -> Result<Amount, Missing> {
        match self.operation {
            Some(operation) => Amount::from(self.variable).combine(operation, self.amount.clone()),
            None => Ok(self.amount.clone()),
        }
    }

    /// What it adds to the variable.
    pub fn change(&self) -> Result<Amount, Missing> {
        match self.operation {
            Some(Arithmetic::Add) => Ok(self.amount.clone()),
            Some(Arithmetic::Subtract) => {
                self.amount.clone().combine(Arithmetic::Multiply, (-Value::one()).into())
            }
            _ => self.result()?.combine(Arithmetic::Subtract, self.variable.into()),
        }
    }
}

/// A cost that depends on the state before the action, in the units of the metric.
pub struct Surcharge {
    pub condition: Expr,
    pub amount: Amount,
}

#[derive(Default)]
pub struct NumericEffects {
    pub assignments: Vec<Assignment>,
    pub surcharges: Vec<Surcharge>,
}

impl NumericEffects {
    /// `next` starts with the values of `state`. False on an overflow.
    pub(in crate::task) fn apply(
        &self,
        numbers: &Numbers,
        state: &[Word],
        next: &mut [Word],
    ) -> bool {
        let firing = || self.assignments.iter().filter(|own| own.condition.holds(state));
        for Assignment { variable, operation, amount, .. } in firing() {
            let words = &mut next[numbers.words_of(*variable)];
            let result =
                amount.evaluate(numbers.registers(state)).and_then(|amount| match *operation {
                    Some(operation) => compute(operation, value::load(words)?, amount),
                    None => Ok(amount),
                });
            let Ok(result) = result else { return false };
            value::store(words, result);
        }
        firing().all(|own| numbers.retest(own.variable, next))
    }
}

/// The numeric part of an action that is being grounded.
#[derive(Default)]
pub struct Draft {
    pub effects: NumericEffects,
    /// The fixed cost, in the units of the metric.
    pub cost: Value,
    /// What has to hold for every effect to be defined.
    pub conditions: Vec<Expr>,
    /// Whether the metric's change is not the sum of those of the single updates.
    pub is_entangled: bool,
}

impl Draft {
    pub fn add_update(
        &mut self,
        numbers: &mut Numbers,
        weights: &Weights,
        update: &Update,
        binding: &[ObjectId],
        condition: Expr,
    ) -> Result<()> {
        let is_tally = numbers.is_tally(update.target.function);
        let amount = defined(numbers.amount(&update.value, binding))?;
        let assignment = amount
            .filter(|_| !is_tally || numbers.has_value(&update.target, binding))
            .map(|amount| Assignment {
                condition: condition.clone(),
                variable: numbers.variable(&update.target, binding).unwrap_or_default(),
                operation: update.operation,
                amount,
            });
        let needed = match &assignment {
            Some(own) if is_tally => Some(own.amount.clone()),
            Some(own) => defined(own.result())?,
            None => None,
        };
        let is_defined = needed.map_or(Expr::False, |amount| numbers.definedness(&amount));
        if is_defined != Expr::True {
            self.conditions.push(Expr::or([condition.negated(), is_defined.clone()]));
        }
        let Some(assignment) = assignment.filter(|_| is_defined != Expr::False) else {
            return Ok(());
        };
        if let Some(weight) = weights.of_fluent(&update.target, binding) {
            let clashes = |own: &Assignment| {
                own.variable == assignment.variable
                    && !(own.is_additive() && assignment.is_additive())
            };
            self.is_entangled |= !is_tally && self.effects.assignments.iter().any(clashes);
            let change = assignment
                .change()
                .and_then(|change| change.combine(Arithmetic::Multiply, weight.into()));
            defined(change)?.map_or(Ok(()), |amount| self.charge(condition, amount))?;
        }
        if !is_tally && assignment.is_additive() && assignment.amount.constant().is_none() {
            // The heuristics see from these when a rate has the wrong sign.
            for comparator in [Comparator::Less, Comparator::Greater] {
                numbers.intern(Test { difference: assignment.amount.clone(), comparator });
            }
        }
        self.effects.assignments.extend((!is_tally).then_some(assignment));
        Ok(())
    }

    pub fn charge(&mut self, condition: Expr, amount: Amount) -> Result<()> {
        match (&condition, amount.constant()) {
            (Expr::False, _) => {}
            (_, Some(fixed)) if fixed.is_zero() => {}
            (Expr::True, Some(fixed)) => {
                self.cost =
                    compute(Arithmetic::Add, self.cost, fixed).map_err(|_| value::overflow())?;
            }
            _ => self.effects.surcharges.push(Surcharge { condition, amount }),
        }
        Ok(())
    }
}
