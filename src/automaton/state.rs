//! A state of one factor, with its guards as expressions.

use crate::base::ids::ids;
use crate::task::Expr;

ids! {
    /// A state of one factor.
    StateId;
}

#[derive(Clone)]
pub struct Edge {
    pub target: StateId,
    pub guard: Expr,
    /// The guard, or that of an edge that overshoots the target. In `F(a & F b)` the first guard
    /// is `a & !b`, but nobody should work to make `b` false.
    pub goal: Expr,
}

#[derive(Clone, Default)]
pub struct FactorState {
    pub accepting: bool,
    /// The guard of the self-edge.
    pub stay: Expr,
    /// The edges to other live states.
    pub edges: Vec<Edge>,
    /// Holds for every letter that does not kill the factor.
    pub alive: Expr,
    /// Whether the letter that led here can, read again, lead elsewhere. If not, the product skips
    /// the factor on a step that changes none of its facts, and such steps cannot matter to it.
    pub restless: bool,
    /// The least summed cost of a path to acceptance, with every edge at one or more.
    pub remaining: u32,
}

impl FactorState {
    /// The paper's edge cost: the required literals that the self-edge does not require already.
    pub fn cost(&self, edge: &Edge) -> u32 {
        let held = self.stay.conjuncts();
        let is_held = |literal| {
            held.binary_search_by_key(&(false, Some(literal)), |part| {
                (part.literal().is_none(), part.literal())
            })
            .is_ok()
        };
        edge.guard.required().filter(|&literal| !is_held(literal)).count() as u32
    }

    /// Whether the conjunct holds whatever happens next.
    pub fn is_settled(&self) -> bool {
        self.accepting && self.stay == Expr::True
    }
}
