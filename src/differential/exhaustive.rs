//! The product of a state space and a goal, written out, and its cheapest plan.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::space::{Last, Space, State, bindings, metric};
use super::tableau::Tableau;
use crate::logic::{Goal, Reading};
use crate::pddl::{Model, Number};

/// Larger tasks are skipped.
pub const MAX_STATES: usize = 300;
const MAX_NODES: usize = 4_000;

/// A tableau for each conjunct, and then one for each preference.
pub struct Judge {
    pub tableaus: Vec<Tableau>,
    names: Vec<Arc<str>>,
}

impl Judge {
    pub fn new(model: &Model, goal: &Goal) -> Option<Self> {
        let hard = goal
            .conjuncts
            .iter()
            .map(|own| Tableau::new(&own.formula, &[], own.reading == Reading::First));
        let mut judge = Self { tableaus: hard.collect::<Option<_>>()?, names: Vec::new() };
        let of_goal = model.goal_preferences.iter().map(|own| (own, own.formula.has_future()));
        for (preference, from_start) in
            of_goal.chain(model.constraint_preferences.iter().map(|own| (own, true)))
        {
            for binding in bindings(&preference.variables, &[]) {
                judge.tableaus.push(Tableau::new(&preference.formula, &binding, from_start)?);
                judge.names.push(preference.name.clone());
            }
        }
        Some(judge)
    }

    /// Where the tableaus are before the first state.
    pub fn start(&self) -> Vec<usize> {
        vec![0; self.tableaus.len()]
    }

    pub fn letters(&self, state: &State, last: Last<'_>) -> Vec<Vec<bool>> {
        self.tableaus.iter().map(|own| own.letter(state, last)).collect()
    }

    pub fn read(&mut self, at: &[usize], letters: &[Vec<bool>]) -> Vec<usize> {
        self.tableaus
            .iter_mut()
            .zip(at)
            .zip(letters)
            .map(|((own, &at), letter)| own.step(at, letter.clone()))
            .collect()
    }

    fn hard(&self) -> &[Tableau] {
        &self.tableaus[..self.tableaus.len() - self.names.len()]
    }

    /// The preferences that are violated if the trace ends here; `None` if it may not.
    pub fn verdict(&self, at: &[usize]) -> Option<Vec<Arc<str>>> {
        let (hard, fails) =
            (self.hard().len(), |&number: &usize| !self.tableaus[number].accepts(at[number]));
        let violated =
            (hard..at.len()).filter(fails).map(|number| self.names[number - hard].clone());
        (!(0..hard).any(|number| fails(&number))).then(|| violated.collect())
    }
}

pub struct Node {
    pub state: usize,
    /// The violated preferences, if a plan may end here.
    pub verdict: Option<Vec<Arc<str>>>,
    /// For each move of the state, the node that each outcome leads to. None once the goal is lost.
    pub moves: Vec<Vec<usize>>,
}

/// The nodes that can be reached from node zero, where the judge is `at` and has read state zero.
pub fn product(space: &Space, judge: &mut Judge, at: Vec<usize>) -> Option<Vec<Node>> {
    let (mut keys, mut nodes) = (vec![(0, at)], Vec::new());
    let (mut numbers, mut letters) =
        (FxHashMap::from_iter([(keys[0].clone(), 0)]), FxHashMap::default());
    while let Some((state, at)) = keys.get(nodes.len()).cloned() {
        let is_lost = judge.hard().iter().zip(&at).any(|(own, &at)| own.is_dead(at));
        let mut node = Node { state, verdict: judge.verdict(&at), moves: Vec::new() };
        for step in space.moves[state].iter().filter(|_| !is_lost) {
            let follow = |&(to, _): &(usize, Number)| {
                let letters = letters
                    .entry((to, step.last()))
                    .or_insert_with(|| judge.letters(&space.states[to], step.last()));
                *numbers.entry((to, judge.read(&at, letters))).or_insert_with_key(|key| {
                    keys.push(key.clone());
                    keys.len() - 1
                })
            };
            node.moves.push(step.outcomes.iter().map(follow).collect());
        }
        nodes.push(node);
        if keys.len() > MAX_NODES {
            return None;
        }
    }
    Some(nodes)
}

/// The state space from the initial state, and its product with the goal, if they are small.
pub fn whole(model: &Model, goal: &Goal) -> Option<(Space, Vec<Node>)> {
    let mut judge = Judge::new(model, goal)?;
    let space = Space::explore(model, State::of(model, &model.init), MAX_STATES)?;
    let at = judge.read(&judge.start(), &judge.letters(&space.states[0], None));
    product(&space, &mut judge, at).map(|nodes| (space, nodes))
}

/// The least metric of a plan from node zero, if there is one.
pub fn cheapest(model: &Model, space: &Space, nodes: &[Node]) -> Option<Number> {
    let (mut queue, mut is_done) =
        (BinaryHeap::from([Reverse((Number::default(), 0))]), vec![false; nodes.len()]);
    let mut totals = Vec::new();
    while let Some(Reverse((cost, at))) = queue.pop() {
        if !std::mem::replace(&mut is_done[at], true) {
            let Node { state, verdict, moves } = &nodes[at];
            totals.extend(
                verdict
                    .iter()
                    .map(|violated| &cost + metric(model, &model.init.values, 0, violated)),
            );
            for (targets, step) in moves.iter().zip(&space.moves[*state]) {
                let open = targets.iter().zip(&step.outcomes).filter(|(to, _)| !is_done[**to]);
                queue.extend(open.map(|(&to, (_, more))| Reverse((&cost + more, to))));
            }
        }
    }
    totals.into_iter().min()
}
