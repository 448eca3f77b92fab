//! The paper's worked examples of edge costs, ranks and subproblems.

use super::costs::{Costs, Tally};
use super::select::{Selector, legs_from};
use super::settings::Settings;
use super::tree::{ROOT, Tree};
use crate::automaton::tests::{goal, product, switchboard};
use crate::automaton::{FactorId, Product, StateId};
use crate::search::{Case, Leg};
use crate::task::{ActionId, GroundTask};

const FACTOR: FactorId = FactorId::new(0);
/// Reach `g` by way of `c`, and never `h` before that.
const CHECKPOINT: &str = "(!g & !h) U (c & (!h U (g & !h)))";

fn leg_with_guard(product: &Product<'_>, from: StateId, guard: &str) -> Leg {
    let guards = || {
        legs_from(product, FACTOR, from)
            .map(|leg| (product.task.facts.show(&leg.edge(product).guard), leg))
    };
    let found = guards().find(|(shown, _)| shown == guard);
    found.unwrap_or_else(|| panic!("no {guard} among {:?}", guards().collect::<Vec<_>>())).1
}

/// The edges 0 → 2, 2 → 3 and 0 → 3 of the paper's cost example.
fn checkpoint_legs(product: &Product<'_>) -> [Leg; 3] {
    let first = leg_with_guard(product, StateId::new(0), "(and (c) (not (g)) (not (h)))");
    let second = leg_with_guard(product, first.edge(product).target, "(and (g) (not (h)))");
    [first, second, leg_with_guard(product, StateId::new(0), "(and (c) (g) (not (h)))")]
}

fn tree_at_start(product: &Product<'_>) -> Tree {
    let mut tree = Tree::default();
    tree.insert(&product.start, None, Vec::new());
    tree.nodes[ROOT].options = legs_from(product, FACTOR, StateId::new(0)).collect();
    tree.nodes[ROOT].agenda = vec![FACTOR];
    tree
}

#[test]
fn edge_costs_and_ranks_are_the_papers() {
    let (task, settings) = (switchboard(&["c", "g", "h"]), Settings::default());
    let goal = goal(&task, CHECKPOINT);
    let product = product(&task, &goal);
    let mut costs = Costs::new(&product, &settings);
    let [first, second, direct] = checkpoint_legs(&product).map(|leg| costs.of_edge(leg));
    assert_eq!([first, second, direct], [1, 1, 2]);
    assert_eq!(costs.rank(Tally::edge(first) + Tally::edge(second)).0, 1.0);
    assert_eq!(costs.rank(Tally::edge(direct)).0, 2.0);
}

#[test]
fn selection_prefers_the_checkpoint_and_keeps_the_rest_frozen() {
    let (task, settings) = (switchboard(&["c", "g", "h"]), Settings::default());
    let goal = goal(&task, CHECKPOINT);
    let product = product(&task, &goal);
    let ([first, second, direct], tree) = (checkpoint_legs(&product), tree_at_start(&product));
    let mut selector = Selector::new(&product, &settings);
    assert_eq!(selector.select_from(&tree, ROOT).unwrap().legs, [first, second]);
    assert_eq!(selector.select(&tree).unwrap().legs, [direct]);
    assert!(selector.select(&tree).is_none());
}

#[test]
fn feedback_reranks_the_frozen_queue_unless_it_is_off() {
    let task = switchboard(&["c", "g", "h"]);
    let goal = goal(&task, CHECKPOINT);
    let product = product(&task, &goal);
    let ([first, second, direct], tree) = (checkpoint_legs(&product), tree_at_start(&product));
    for (feedback, expected, rank) in [(true, vec![direct], 2.0), (false, vec![first, second], 1.0)]
    {
        let settings = Settings { feedback, ..Settings::default() };
        let mut selector = Selector::new(&product, &settings);
        let trace = selector.select_from(&tree, ROOT).unwrap();
        selector.postpone(&tree, trace);
        selector.costs.feed_back(first, true);
        selector.costs.feed_back(second, false);
        selector.rerank(&tree);
        let trace = selector.select(&tree).unwrap();
        assert_eq!((trace.legs, selector.costs.rank(trace.tally).0), (expected, rank));
    }
}

#[test]
fn without_the_heuristic_the_shortest_trace_wins() {
    let (task, settings) =
        (switchboard(&["c", "g", "h"]), Settings { trace_heuristic: false, ..Settings::default() });
    let goal = goal(&task, CHECKPOINT);
    let product = product(&task, &goal);
    let trace =
        Selector::new(&product, &settings).select_from(&tree_at_start(&product), ROOT).unwrap();
    assert_eq!(trace.legs, [checkpoint_legs(&product)[2]]);
}

#[test]
fn returning_to_a_state_costs_the_cycle_penalty() {
    let (task, settings) = (switchboard(&["a", "b"]), Settings::default());
    let goal = goal(&task, "F(a & X b)");
    let product = product(&task, &goal);
    let (tree, mut selector) = (tree_at_start(&product), Selector::new(&product, &settings));
    let straight = selector.select_from(&tree, ROOT).unwrap();
    let looping = selector.select(&tree).unwrap();
    assert_eq!((straight.legs.len(), straight.tally.cost), (2, 2));
    assert_eq!((looping.legs.len(), looping.tally.cost), (4, 4 + 2 * 50));
}

/// The guard, the constraint and the case of the edge that accepts once `a` has just become true.
fn second_subproblem(task: &GroundTask, formula: &str) -> (String, String, Case) {
    let goal = goal(task, formula);
    let product = product(task, &goal);
    assert_eq!(product.factors.len(), 1);
    let first = leg_with_guard(&product, StateId::new(0), "(a)");
    assert_eq!(first.case(&product, &product.start), Case::Unconstrained);
    let mut state = Vec::new();
    assert!(product.successor(&product.start, ActionId::new(0b01), &mut state));
    let accepts = |leg: &Leg| product.factors[FACTOR].is_accepting(leg.edge(&product).target);
    let leg = legs_from(&product, FACTOR, first.edge(&product).target).find(accepts).unwrap();
    (
        task.facts.show(&leg.edge(&product).goal),
        task.facts.show(&leg.constraint(&product)),
        leg.case(&product, &state),
    )
}

#[test]
fn the_three_subproblems_are_the_papers() {
    let task = switchboard(&["a", "b"]);
    let expect =
        |goal: &str, constraint: &str, case| (goal.to_owned(), constraint.to_owned(), case);
    assert_eq!(
        second_subproblem(&task, "F(a & X F b)"),
        expect("(b)", "(and)", Case::Unconstrained)
    );
    assert_eq!(
        second_subproblem(&task, "F(a & X b)"),
        expect("(b)", "(and (a) (not (b)))", Case::Constrained)
    );
    // `F a & G(a -> X b)`, written as one conjunct so that its automaton is the paper's.
    assert_eq!(
        second_subproblem(&task, "!a U (a & G(a -> X b))"),
        expect("(and (not (a)) (b))", "(and (a) (b))", Case::EnterConstraint)
    );
}
