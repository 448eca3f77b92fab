//! What a run found, and what it took.

use std::time::Duration;

use crate::automaton::{FactorId, StateId};
use crate::pddl::Cost;
use crate::task::ActionId;

/// The part of the solver that found a plan or a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Traces,
    Product,
}

/// The steps of a plan that realize one edge of the automaton.
#[derive(Clone, Debug)]
pub struct Segment {
    /// The factor, and the states between which it moves. `None` for the whole task.
    pub edge: Option<(FactorId, StateId, StateId)>,
    pub goal: String,
    pub constraint: String,
    pub planner: String,
    pub steps: usize,
    /// Whether a later trace took it from the prefix cache.
    pub cached: bool,
}

#[derive(Clone, Debug)]
pub struct Found {
    pub plan: Vec<ActionId>,
    pub method: Method,
    pub segments: Vec<Segment>,
    /// Whether it is proved that no plan is cheaper.
    pub optimal: bool,
    /// No plan has a lower [`Product::cost`](crate::automaton::Product::cost). Zero unless the run
    /// looked for the cheapest.
    pub lower_bound: Cost,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Solved(Found),
    Unsolvable,
    /// The search ended with neither a plan nor a proof.
    Unknown,
    /// Its allowance is used up, and it can be resumed.
    Suspended,
}

#[derive(Clone, Debug)]
pub struct FailedTrace {
    /// The edges that were realized before the failure.
    pub realized: usize,
    pub goal: String,
    pub constraint: String,
    pub reason: &'static str,
}

/// Kept up to date during a run, so that it is there whatever the outcome.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub subproblems: u64,
    pub backtracks: u64,
    pub cache_hits: u64,
    /// The first [`Record::MAX_FAILED`] of them.
    pub failed: Vec<FailedTrace>,
    pub improving: Duration,
}

impl Record {
    pub const MAX_FAILED: usize = 200;
}

impl Found {
    /// A plan from one search of the product.
    pub fn whole(plan: Vec<ActionId>, planner: &str) -> Self {
        let (goal, constraint) =
            ("every conjunct accepts".into(), "no conjunct is violated".into());
        let segment = Segment {
            edge: None,
            goal,
            constraint,
            planner: planner.into(),
            steps: plan.len(),
            cached: false,
        };
        Self {
            plan,
            method: Method::Product,
            segments: vec![segment],
            optimal: false,
            lower_bound: 0,
        }
    }
}
