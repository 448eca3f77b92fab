//! The metric as costs: of each step, and of each preference that a plan gives up.

use std::sync::Arc;

use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::amount::{Amount, VariableId};
use super::table::defined;
use super::value::{self, Missing, Value, compute};
use crate::base::error::Result;
use crate::pddl::{Arithmetic, Cost, Fluent, Model, Number, ObjectId, Quantity, Term};

/// Costs that are computed during the search are counted to this many decimal places.
const COMPUTED_SCALE: i64 = 1_000_000;
/// Sums of many such costs still fit a [`Cost`].
const MAX_COST: i64 = 1 << 44;

/// What one unit of each thing adds to the metric, with the sign that is to be minimized.
#[derive(Default)]
pub struct Weights {
    pub step: Value,
    fluents: FxHashMap<Fluent, Value>,
    preferences: FxHashMap<Arc<str>, Value>,
    /// Whether the metric is not such a sum, so that steps are counted in its place.
    is_nonlinear: bool,
}

impl Weights {
    pub fn of(model: &Model) -> Result<Self> {
        let steps = Self { step: Value::one(), ..Self::default() };
        let Some(metric) = &model.metric else { return Ok(steps) };
        let mut leaves = Leaves { model, found: Vec::new(), numbers: FxHashMap::default() };
        let Some(Amount::Linear(sum)) = defined(leaves.amount(&metric.quantity))? else {
            return Ok(Self { is_nonlinear: true, ..steps });
        };
        let mut weights = Self::default();
        for (leaf, factor) in sum.terms {
            let factor = if metric.maximizes { -factor } else { factor };
            match leaves.found[leaf] {
                Quantity::Fluent(fluent) => _ = weights.fluents.insert(fluent.clone(), factor),
                Quantity::Violations(name) => _ = weights.preferences.insert(name.clone(), factor),
                _ => weights.step = factor,
            }
        }
        Ok(weights)
    }

    pub fn of_fluent(&self, fluent: &Fluent, binding: &[ObjectId]) -> Option<Value> {
        let terms = fluent.terms.iter().map(|term| Term::Object(term.value(binding))).collect();
        self.fluents.get(&Fluent { function: fluent.function, terms }).copied()
    }

    pub fn of_preference(&self, name: &str) -> Value {
        self.preferences.get(name).copied().unwrap_or_default()
    }
}

/// Numbers what can change in a metric, as if each were a variable.
struct Leaves<'a> {
    model: &'a Model,
    found: Vec<&'a Quantity>,
    numbers: FxHashMap<&'a Quantity, VariableId>,
}

impl<'a> Leaves<'a> {
    fn amount(&mut self, quantity: &'a Quantity) -> Result<Amount, Missing> {
        match quantity {
            Quantity::Constant(number) => value::narrowed(number).map(Amount::from),
            Quantity::Operation(operation, operands) => {
                let first = self.amount(&operands[0])?;
                operands[1..]
                    .iter()
                    .try_fold(first, |left, right| left.combine(*operation, self.amount(right)?))
            }
            Quantity::Fluent(fluent) if !self.model.functions[fluent.function].fluent => {
                let number = self.model.init.values.of_fluent(fluent, &[]);
                value::narrowed(number.ok_or(Missing::Undefined)?).map(Amount::from)
            }
            Quantity::Fluent(fluent) if self.model.init.values.of_fluent(fluent, &[]).is_none() => {
                Err(Missing::Undefined)
            }
            leaf => Ok((*self.numbers.entry(leaf).or_insert_with(|| {
                self.found.push(leaf);
                VariableId::new(self.found.len() - 1)
            }))
            .into()),
        }
    }
}

/// How the whole-number costs of the search stand for the metric.
pub struct Objective {
    weights: Weights,
    /// The costs that make one unit of the metric.
    scale: i64,
    /// Why a plan of least cost need not have the best metric, if that is so.
    pub doubt: Option<&'static str>,
}

impl Objective {
    /// `fixed` are the costs that are known now. With `is_computed`, others come up in the search.
    pub(in crate::task) fn new(
        weights: Weights,
        fixed: impl Iterator<Item = Value>,
        is_computed: bool,
    ) -> Self {
        let (mut scale, mut doubt) = (if is_computed { COMPUTED_SCALE } else { 1 }, None);
        let mut greatest = Value::zero();
        for cost in fixed.chain(weights.preferences.values().copied()) {
            if cost.is_negative() {
                doubt = Some("a cost is negative");
            }
            greatest = greatest.max(cost);
            if scale % cost.denom() != 0 {
                match (scale / scale.gcd(cost.denom()))
                    .checked_mul(*cost.denom())
                    .filter(|&finer| finer < MAX_COST)
                {
                    Some(finer) => scale = finer,
                    None => doubt = Some("the costs have too many digits"),
                }
            }
        }
        if greatest > Value::new(MAX_COST, scale) {
            doubt = Some("the costs have too many digits");
            scale = (MAX_COST / greatest.ceil().to_integer()).max(1);
        }
        let doubt = if weights.is_nonlinear {
            Some("the metric is not linear, or has no value")
        } else {
            doubt
        };
        Self { weights, scale, doubt }
    }

    /// A part of the metric as a cost, and whether that is exact.
    pub fn cost(&self, amount: Value) -> (Cost, bool) {
        let scaled = compute(Arithmetic::Multiply, amount, self.scale.into())
            .unwrap_or(Value::from_integer(MAX_COST + 1));
        let cost = if scaled.is_integer() { *scaled.numer() } else { scaled.to_integer() }
            .clamp(0, MAX_COST);
        (cost as Cost, scaled.is_integer() && cost == *scaled.numer())
    }

    /// What one violation of a preference costs.
    pub fn penalty(&self, name: &str) -> Cost {
        self.cost(self.weights.of_preference(name)).0
    }

    /// A cost as a part of the metric.
    pub fn amount(&self, cost: Cost) -> Number {
        Number::new(cost.into(), self.scale.into())
    }
}
