//! What can be chosen about a run.

use std::sync::Arc;

/// How a plan is looked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Traces first, and the product as a safety net. Complete.
    #[default]
    Auto,
    /// The trace-guided loop alone. It may end with neither a plan nor a proof.
    Traces,
    /// One search of the product of domain and automaton. Complete.
    Product,
}

/// How much effort goes into a cheap plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quality {
    /// The first plan, as it was found.
    First,
    /// The first plan, after a quick pass that shortens it.
    #[default]
    Shortened,
    /// Better and better plans, until one is proved cheapest or the run is stopped.
    Anytime,
    /// A cheapest plan.
    Optimal,
}

/// An edge of one conjunct's automaton.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EdgeInfo {
    /// The condition under which it is taken, in PDDL syntax.
    pub guard: String,
    /// The atoms that the guard needs to be true, such as `(at robot lab)`.
    pub required: Vec<String>,
    /// The atoms that the guard needs to be false.
    pub forbidden: Vec<String>,
}

pub type EdgeCosts = Arc<dyn Fn(&EdgeInfo) -> u32 + Send + Sync>;

#[derive(Clone)]
pub struct Settings {
    pub strategy: Strategy,
    pub quality: Quality,
    pub jobs: usize,
    pub cache: bool,
    pub feedback: bool,
    pub trace_heuristic: bool,
    pub success_cost: u32,
    pub failure_cost: u32,
    pub cycle_cost: u32,
    /// Hill climbing looks at traces up to this much longer than the best one so far.
    pub length_threshold: u32,
    pub edge_costs: Option<EdgeCosts>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            strategy: Strategy::default(),
            quality: Quality::default(),
            jobs: 1,
            cache: true,
            feedback: true,
            trace_heuristic: true,
            success_cost: 0,
            failure_cost: 100,
            cycle_cost: 50,
            length_threshold: 4,
            edge_costs: None,
        }
    }
}
