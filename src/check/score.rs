//! What an execution is worth: its cost, the preferences that it gives up, and the metric.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_traits::ToPrimitive;

use super::world::World;
use crate::base::error::Result;
use crate::base::work;
use crate::logic::evaluate::truth;
use crate::pddl::{Binding, Cost, Metric, Number, Quantity, each_binding, write};

/// The preferences of one name that are violated.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Violated {
    pub name: Arc<str>,
    /// Instances; for a preference of a precondition, at each step anew.
    pub count: u64,
    /// How much better the metric would be without these, if it is defined both ways.
    pub cost: Option<Number>,
    /// The first instance, unless it is one of a precondition.
    pub example: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Score {
    /// The value of `:metric` or, without one, the number of steps. `None` if it is undefined.
    pub metric: Option<Number>,
    /// In the order of their names.
    pub violated: Vec<Violated>,
}

/// The increase from one value of the action cost to another, rounded up.
pub fn cost_between(first: &Number, last: &Number) -> Cost {
    if last > first { (last - first).ceil().to_u64().unwrap_or(Cost::MAX) } else { 0 }
}

impl World<'_> {
    /// What the steps after `state` add to the task's action cost, rounded up; without an action
    /// cost, their number.
    pub fn cost_since(&self, state: usize) -> Cost {
        cost_between(&self.spent(state), &self.spent(self.now()))
    }

    /// The task's action cost in `state`; without one, the number of steps.
    pub fn spent(&self, state: usize) -> Number {
        let Some(function) = self.model.cost_function() else {
            return Number::from_integer(state.into());
        };
        self.chronicle.value_at(state, &(function, Vec::new())).cloned().unwrap_or_default()
    }

    /// The score of the whole execution, if it ends here.
    pub fn score(&self) -> Result<Score> {
        let mut violated = self.violated()?;
        let Some(metric) = &self.model.metric else {
            let steps = Number::from_integer(self.now().into());
            return Ok(Score { metric: Some(steps), violated: violated.into_values().collect() });
        };
        let counts: BTreeMap<_, _> =
            violated.values().map(|own| (own.name.clone(), own.count)).collect();
        let value = self.measure(metric, &|name| counts.get(name).copied());
        let size = metric.quantity.leaves().count();
        for own in violated.values_mut() {
            self.control.charge(work::ALLOCATION * size)?;
            let others = |name: &str| counts.get(name).copied().filter(|_| *name != *own.name);
            let gain = value.as_ref().zip(self.measure(metric, &others)).map(|(a, b)| a - b);
            own.cost = gain.map(|gain| if metric.maximizes { -gain } else { gain });
        }
        Ok(Score { metric: value, violated: violated.into_values().collect() })
    }

    fn violated(&self) -> Result<BTreeMap<Arc<str>, Violated>> {
        let mut found = BTreeMap::<Arc<str>, Violated>::new();
        let mut count = |name: &Arc<str>, example: &dyn Fn() -> Option<String>| {
            let new = || Violated { name: name.clone(), example: example(), ..Violated::default() };
            found.entry(name.clone()).or_insert_with(new).count += 1;
        };
        let of_goal =
            self.model.goal_preferences.iter().map(|own| (own, !own.formula.has_future()));
        let of_constraints = self.model.constraint_preferences.iter().map(|own| (own, false));
        for (wish, is_read_last) in of_goal.chain(of_constraints) {
            each_binding(&wish.variables, &mut Binding::new(), &mut |binding| -> Result<bool> {
                let holds = if is_read_last && !wish.formula.is_temporal() {
                    self.holds(&wish.formula, binding)?
                } else {
                    let state = if is_read_last { self.now() } else { 0 };
                    truth(self, &wish.formula, binding, self.control)?[state]
                };
                if !holds {
                    count(&wish.name, &|| Some(write::formula(self.model, &wish.formula, binding)));
                }
                Ok(true)
            })?;
        }
        self.chronicle.lapses().for_each(|name| count(name, &|| None));
        Ok(found)
    }

    fn measure(&self, metric: &Metric, count: &dyn Fn(&str) -> Option<u64>) -> Option<Number> {
        metric.quantity.value(&mut |leaf| match leaf {
            Quantity::Fluent(fluent) => self.values().of_fluent(fluent, &[]).cloned(),
            Quantity::Violations(name) => {
                Some(Number::from_integer(count(name).unwrap_or(0).into()))
            }
            _ => Some(Number::from_integer(self.now().into())),
        })
    }
}
