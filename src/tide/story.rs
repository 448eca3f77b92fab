//! Traces and subproblems in words, for `-v` and for the segments of a plan.

use super::attempt::Context;
use super::record::{Found, Method, Segment};
use super::tree::{NodeId, Tree};
use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::search::{Exploration, Leg, Proof, UNREACHED, shortage};

const EDGES_SHOWN: usize = 4;

fn goal(product: &Product<'_>, leg: Leg) -> String {
    product.task.facts.show(&leg.edge(product).goal)
}

/// An edge's goal and constraint, in PDDL syntax.
pub fn conditions(product: &Product<'_>, leg: Leg) -> (String, String) {
    (goal(product, leg), product.task.facts.show(&leg.full_constraint(product)))
}

pub fn trace(product: &Product<'_>, legs: &[Leg], rank: f64, depth: usize) -> String {
    let mut goals: Vec<_> = legs.iter().take(EDGES_SHOWN).map(|&leg| goal(product, leg)).collect();
    goals.extend((legs.len() > EDGES_SHOWN).then(|| "…".into()));
    format!("trace of rank {rank:.2}, from depth {depth}: {}", goals.join(", then "))
}

pub fn subproblem(product: &Product<'_>, number: u64, leg: Leg, start: &[Word]) -> String {
    let (goal, constraint) = conditions(product, leg);
    let keeping =
        if constraint == "(and)" { String::new() } else { format!(", keeping {constraint}") };
    format!("subproblem {number}: reach {goal}{keeping} ({})", leg.case(product, start).describe())
}

/// The plan that leads to `end`, with a segment for each edge.
pub fn found(Context { product, planner, .. }: Context<'_>, tree: &Tree, end: NodeId) -> Found {
    let mut history: Vec<_> = tree.history(end).collect();
    history.reverse();
    let segment = |&(leg, id): &(Leg, NodeId)| {
        let ((goal, constraint), node) = (conditions(product, leg), &tree.nodes[id]);
        let edge = Some((leg.factor, leg.from, product.factor_state(tree.state(id), leg.factor)));
        Segment {
            edge,
            goal,
            constraint,
            planner: planner.name().into(),
            steps: node.subplan.len(),
            cached: node.is_reused,
        }
    };
    let plan = history.iter().flat_map(|&(_, id)| &tree.nodes[id].subplan).copied().collect();
    Found {
        plan,
        method: Method::Traces,
        segments: history.iter().map(segment).collect(),
        optimal: false,
        lower_bound: 0,
    }
}

/// Why `start` has no plan, where no abstraction tells.
pub fn refutation(context: Context<'_>, start: &[Word], control: &Control) -> Result<Proof> {
    let Context { product, relaxation, .. } = context;
    let mut exploration = Exploration::new(product, relaxation);
    if exploration.survey(start, control)? {
        let reason = shortage(product, relaxation, start, control)?;
        let reason =
            reason.unwrap_or("the search has tried every state that might lead to the goal".into());
        return Ok(Proof { origins: Vec::new(), reason });
    }
    let states = product.unfinished(start).filter_map(|(id, _)| product.factors[id].explicit());
    let edges = states.flatten().filter(|state| !state.accepting).flat_map(|state| &state.edges);
    let mut needed = edges.flat_map(|edge| edge.goal.required());
    let missing = needed.find(|&literal| exploration.cost_of(&literal.into()) == UNREACHED);
    let what = missing.map_or("the goal".into(), |literal| {
        format!("`{}`", product.task.facts.show(&literal.into()))
    });
    let reason =
        format!("{what} is out of reach within the goal's rules, even when deletes are ignored");
    Ok(Proof { origins: Vec::new(), reason })
}
