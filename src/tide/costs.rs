//! Edge costs, the feedback on them, and the rank of a trace.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, Sub};

use rustc_hash::FxHashMap;

use super::settings::{EdgeInfo, Settings};
use crate::automaton::{FactorId, Product, StateId, completions};
use crate::search::Leg;

/// The summed cost and the number of some edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub cost: i64,
    pub edges: i64,
}

impl Tally {
    pub fn edge(cost: u64) -> Self {
        Self { cost: cost as i64, edges: 1 }
    }
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { cost: self.cost + other.cost, edges: self.edges + other.edges }
    }
}

impl Sub for Tally {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { cost: self.cost - other.cost, edges: self.edges - other.edges }
    }
}

impl Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), Add::add)
    }
}

/// Lower is better.
#[derive(Clone, Copy, Debug)]
pub struct Rank(pub f64);

impl Ord for Rank {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Rank {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Rank {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Rank {}

pub struct Costs<'a> {
    product: &'a Product<'a>,
    settings: &'a Settings,
    /// Whether each tried edge succeeded, as of the last re-ranking and since.
    outcomes: FxHashMap<Leg, bool>,
    recent: Vec<(Leg, bool)>,
    failed: Vec<bool>,
    extra: FxHashMap<Leg, u32>,
    completions: Vec<Option<Vec<Tally>>>,
}

impl<'a> Costs<'a> {
    pub fn new(product: &'a Product<'a>, settings: &'a Settings) -> Self {
        let (outcomes, recent, extra) = Default::default();
        let count = product.factors.len();
        Self {
            product,
            settings,
            outcomes,
            recent,
            failed: vec![false; count],
            extra,
            completions: vec![None; count],
        }
    }

    /// Notes an outcome. It takes effect with [`apply_feedback`](Self::apply_feedback), so that the
    /// ranks in the frozen queue stay comparable until then.
    pub fn feed_back(&mut self, leg: Leg, succeeded: bool) {
        self.recent.extend(self.settings.feedback.then_some((leg, succeeded)));
    }

    pub fn apply_feedback(&mut self) {
        for (leg, succeeded) in self.recent.drain(..) {
            self.outcomes.insert(leg, succeeded);
            self.failed[leg.factor] |= !succeeded;
            self.completions[leg.factor] = None;
        }
    }

    /// Whether an edge of this factor has ever failed.
    pub fn has_failed(&self, factor: FactorId) -> bool {
        self.failed[factor]
    }

    /// What the user's hook adds to an edge.
    pub fn extra(&mut self, leg: Leg) -> u32 {
        let Some(hook) = &self.settings.edge_costs else { return 0 };
        *self.extra.entry(leg).or_insert_with(|| {
            let (facts, guard) = (&self.product.task.facts, &leg.edge(self.product).guard);
            let atoms = |positive| {
                guard
                    .required()
                    .filter(|l| l.is_positive() == positive)
                    .map(|l| facts.name(l.fact()))
                    .collect()
            };
            hook(&EdgeInfo {
                guard: facts.show(guard),
                required: atoms(true),
                forbidden: atoms(false),
            })
        })
    }

    pub fn of_edge(&mut self, leg: Leg) -> u64 {
        let base = match self.outcomes.get(&leg) {
            Some(true) => self.settings.success_cost,
            Some(false) => self.settings.failure_cost,
            None if self.settings.trace_heuristic => {
                // The completion of a lazy factor is a guess at one for each edge.
                let least = u32::from(self.product.factors[leg.factor].explicit().is_none());
                leg.source(self.product).cost(leg.edge(self.product)).max(least)
            }
            None => 1,
        };
        u64::from(base) + u64::from(self.extra(leg))
    }

    /// The cheapest way for one factor to accept.
    pub fn completion(&mut self, factor: FactorId, state: StateId) -> Tally {
        let automaton = &self.product.factors[factor];
        let Some(states) = automaton.explicit() else {
            let steps = automaton.remaining(state).into();
            return Tally { cost: steps, edges: steps };
        };
        if self.completions[factor].is_none() {
            let found = completions(states, |from, edge| {
                self.of_edge(Leg { factor, from, edge: edge as u32 })
            });
            let tally =
                |(cost, edges): (u64, u32)| Tally { cost: cost as i64, edges: edges.into() };
            self.completions[factor] =
                Some(found.into_iter().map(|found| found.map(tally).unwrap_or_default()).collect());
        }
        self.completions[factor].as_ref().map_or_else(Tally::default, |table| table[state])
    }

    /// The paper ranks a trace by its mean edge cost. Without its heuristic, the shortest wins.
    pub fn rank(&self, trace: Tally) -> Rank {
        Rank(
            trace.cost as f64
                / if self.settings.trace_heuristic { trace.edges.max(1) as f64 } else { 1.0 },
        )
    }
}
