//! From nodes with regions to a controller, which needs only their tests.

use rustc_hash::FxHashMap;

use super::nodes::{Node, NodeId, Nodes, Test, position, successors};
use crate::automaton::Product;
use crate::base::bits::{self, Word};
use crate::check::policy::{Branch, Controller, ControllerNode, Kind};
use crate::pddl::{number, write};
use crate::task::numeric::value;
use crate::task::{ActionId, GroundTask, Literal};

/// The nodes that `root` leads to. A weak plan's steps are numbered in a row, and all stops are one.
pub fn controller(
    product: &Product<'_>,
    nodes: &Nodes<'_>,
    root: NodeId,
    kind: Kind,
) -> Controller {
    let key = |id: NodeId| nodes.all[id].hope.map(|_| id);
    let (mut numbers, mut order, mut starts) = (FxHashMap::default(), Vec::new(), vec![root]);
    let mut taken = 0;
    while let Some(&start) = starts.get(taken) {
        let mut next = Some(start);
        while let Some(id) = next.filter(|&id| !numbers.contains_key(&key(id))) {
            let node = &nodes.all[id];
            numbers.insert(key(id), order.len());
            order.push(node);
            starts.extend(node.targets.iter().flatten());
            next = node.hope.and_then(|hope| node.targets[position(product.task, hope)]);
        }
        taken += 1;
    }
    let node = |node: &Node| match node.hope {
        None => ControllerNode { action: None, next: Vec::new() },
        Some(hope) => {
            let targets = node.targets.iter().flatten().map(|&own| numbers[&key(own)]);
            let states = successors(product, &node.region.witness, hope);
            let mut outcomes: Vec<_> = states.into_iter().zip(targets).collect();
            outcomes[position(product.task, hope)..].rotate_left(1);
            let next = branches(product.task, &node.tests, &outcomes);
            ControllerNode { action: Some(product.task.action_name(hope)), next }
        }
    };
    Controller { kind, start: 0, nodes: order.into_iter().map(node).collect() }
}

/// Each edge tests just enough to leave out the later outcomes that go elsewhere.
fn branches(task: &GroundTask, tests: &[Test], outcomes: &[(Vec<Word>, usize)]) -> Vec<Branch> {
    let (mut left, mut branches) = (Vec::from_iter(outcomes), Vec::new());
    while let Some(&(state, to)) = left.first() {
        let (mut alike, mut chosen) = (left.clone(), Vec::new());
        let agrees =
            |test: Test, other: &[Word]| test.reading(task, other) == test.reading(task, state);
        for &test in tests {
            if alike.iter().any(|(other, target)| target != to && !agrees(test, other)) {
                alike.retain(|(other, _)| agrees(test, other));
                chosen.push(test);
            }
        }
        left.retain(|(other, _)| !chosen.iter().all(|&test| agrees(test, other)));
        let when = chosen.iter().map(|&test| condition(task, test, state)).collect();
        branches.push(Branch { when, to: *to });
    }
    branches
}

/// What `test` finds in `state`, in PDDL.
fn condition(task: &GroundTask, test: Test, state: &[Word]) -> String {
    match test {
        Test::Atom(fact) => {
            task.facts.show(&Literal::new(fact, bits::get(state, fact.index())).into())
        }
        Test::Variable(variable) => {
            let fluent = write::fluent(&task.model, &task.facts.numbers.fluent(variable), &[]);
            match task.facts.numbers.registers(state).get(variable) {
                Ok(own) => format!("(= {fluent} {})", number::to_pddl(&value::widened(own))),
                Err(_) => format!("(not (= {fluent} {fluent}))"),
            }
        }
    }
}

/// The conditions that an outcome makes true.
pub fn changes(task: &GroundTask, outcome: ActionId, state: &[Word], next: &[Word]) -> Vec<String> {
    let action = &task.actions[outcome];
    let atoms = action.possible_effects().map(|effect| Test::Atom(effect.fact()));
    let tests = atoms.chain(action.assignments().iter().map(|own| Test::Variable(own.variable)));
    let changed = tests.filter(|test| test.reading(task, state) != test.reading(task, next));
    let mut changes: Vec<_> = changed.map(|test| condition(task, test, next)).collect();
    changes.sort_unstable();
    changes.dedup();
    changes
}
