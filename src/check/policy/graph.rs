//! The executions of a policy as a graph, whose vertices are nodes with what is known in them.
//!
//! Every precondition and every edge is decided, so each path is an execution, and the reverse.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::knowledge::{Focus, Knowledge, Truth};
use super::program::{Act, Gate, GateId, Program};
use crate::base::error::Result;
use crate::base::lists::{Interner, Lists};
use crate::pddl::ObjectId;

/// The vertices that a proof may have besides one for each node, and their memory in words.
const MAX_SPLITS: usize = 250_000;
const MAX_WORDS: usize = 1 << 25;

/// An execution from the start, as the number of the outcome of each step.
pub type Path = Vec<usize>;

/// Why a proof did not go through.
pub enum Setback {
    /// The policy may fail at the end of this path, depending on these conditions.
    Suspect(Path, Vec<GateId>),
    /// No stop can be reached from the end of this path.
    Trap(Path),
    /// The steps of this path from this one on can repeat for ever.
    Loop(Path, usize),
    TooLarge,
}

/// What the goal reads in a state.
pub enum Signal {
    Condition(GateId),
    Did(Arc<str>, Option<Vec<ObjectId>>),
}

#[derive(Clone, Copy)]
pub struct Arrow {
    pub to: usize,
    /// The truth of each signal after the step, as a number in [`Graph::letters`].
    pub letter: usize,
}

/// Vertex zero is the start.
#[derive(Default)]
pub struct Graph {
    /// For each vertex, an arrow for each outcome. A stop has none.
    pub arrows: Vec<Vec<Arrow>>,
    pub letters: Interner<Truth>,
}

/// For each vertex but the start, the vertex and the outcome by which it was first reached.
pub type Parents = Vec<Option<(usize, usize)>>;

pub fn path_to(parents: &Parents, vertex: usize) -> Path {
    let steps = std::iter::successors(parents[vertex], |&(from, _)| parents[from]);
    let mut path: Path = steps.map(|(_, outcome)| outcome).collect();
    path.reverse();
    path
}

impl Graph {
    /// Propagates knowledge along the policy until nothing changes.
    pub fn explore(
        program: &Program<'_>,
        signals: &[Signal],
        start: usize,
        focus: &Focus,
    ) -> Result<Result<Self, Setback>> {
        let (initial, control) = (Knowledge::initial(program), program.world.control);
        let work = 200 + initial.size() + signals.len() + 20 * program.bodies.len();
        let limit = program.instructions.len() + MAX_SPLITS.min(MAX_WORDS / (1 + initial.size()));
        let mut numbers = FxHashMap::from_iter([((start, initial.seen_by(focus)), 0)]);
        let (mut vertices, mut parents) = (vec![(start, initial)], vec![None]);
        let (mut graph, mut pending, mut at) = (Self::default(), BTreeSet::from([0]), 0);
        // Whole sweeps, so that one change does not run through the graph ahead of the next.
        while let Some(&vertex) = pending.range(at..).next().or(pending.first()) {
            pending.remove(&vertex);
            at = vertex;
            graph.arrows.resize(vertices.len(), Vec::new());
            let (node, known) = &vertices[vertex];
            let instruction = &program.instructions[*node];
            let Some(act) = instruction.act.map(|act| &program.acts[act]) else { continue };
            let suspect = |parents: &_, doubts| Setback::Suspect(path_to(parents, vertex), doubts);
            let successors = match successors(program, act, known) {
                Ok(successors) => successors,
                Err(doubts) => return Ok(Err(suspect(&parents, doubts))),
            };
            graph.arrows[vertex].clear();
            for (outcome, after) in successors.into_iter().enumerate() {
                control.charge(work)?;
                let target = match branch(program, &instruction.branches, &after) {
                    Ok(target) => target,
                    Err(doubts) => return Ok(Err(suspect(&parents, doubts))),
                };
                let letter: Vec<_> =
                    signals.iter().map(|signal| signal.truth(program, act, &after)).collect();
                let to = *numbers.entry((target, after.seen_by(focus))).or_insert(vertices.len());
                graph.arrows[vertex].push(Arrow { to, letter: graph.letters.intern(&letter).0 });
                if to == vertices.len() {
                    vertices.push((target, after));
                    parents.push(Some((vertex, outcome)));
                    pending.insert(to);
                } else if vertices[to].1.join(&after) {
                    pending.insert(to);
                }
            }
            if vertices.len() > limit {
                return Ok(Err(Setback::TooLarge));
            }
        }
        Ok(Ok(graph))
    }

    /// The vertices that can be reached, nearest first.
    fn breadth_first(&self) -> (Vec<usize>, Parents) {
        let (mut order, mut parents, mut at) = (vec![0], vec![None; self.arrows.len()], 0);
        while let Some(&vertex) = order.get(at) {
            for (outcome, &Arrow { to, .. }) in self.arrows[vertex].iter().enumerate() {
                if to != 0 && parents[to].is_none() {
                    parents[to] = Some((vertex, outcome));
                    order.push(to);
                }
            }
            at += 1;
        }
        (order, parents)
    }

    /// The vertices from which a stop is reached by all outcomes if `surely`, else by some.
    fn stopping(&self, surely: bool) -> Vec<bool> {
        let vertices = self.arrows.iter().enumerate();
        let arrows = vertices.flat_map(|(from, all)| all.iter().map(move |own| (own.to, from)));
        let sources = Lists::group(self.arrows.len(), arrows);
        let needed = |all: &Vec<Arrow>| if surely { all.len() } else { all.len().min(1) };
        let mut missing: Vec<_> = self.arrows.iter().map(needed).collect();
        let mut pending: Vec<_> = (0..missing.len()).filter(|&own| missing[own] == 0).collect();
        while let Some(vertex) = pending.pop() {
            for &source in sources.get(vertex) {
                pending.extend((missing[source] == 1).then_some(source));
                missing[source] = missing[source].saturating_sub(1);
            }
        }
        missing.iter().map(|&count| count == 0).collect()
    }

    pub fn trap(&self) -> Option<Setback> {
        let (can_stop, (order, parents)) = (self.stopping(false), self.breadth_first());
        let trapped = order.into_iter().find(|&vertex| !can_stop[vertex])?;
        Some(Setback::Trap(path_to(&parents, trapped)))
    }

    pub fn cycle(&self) -> Option<Setback> {
        let (must_stop, mut times) = (self.stopping(true), vec![None; self.arrows.len()]);
        let (mut path, mut vertex) = (Path::new(), 0);
        loop {
            if let Some(first) = times[vertex].replace(path.len()) {
                return Some(Setback::Loop(path, first));
            }
            let outcome = self.arrows[vertex].iter().position(|arrow| !must_stop[arrow.to])?;
            path.push(outcome);
            vertex = self.arrows[vertex][outcome].to;
        }
    }
}

impl Signal {
    fn truth(&self, program: &Program<'_>, act: &Act, after: &Knowledge) -> Truth {
        match self {
            Self::Condition(gate) => after.truth(program, *gate),
            Self::Did(name, arguments) => {
                let fits = arguments.as_ref().is_none_or(|own| *own == act.arguments);
                (**name == act.name && fits).into()
            }
        }
    }
}

/// The conjuncts of a condition that are not decided.
fn doubts(program: &Program<'_>, known: &Knowledge, gate: GateId) -> Vec<GateId> {
    let mut parts = match &program.gates[gate] {
        Gate::Junction(true, parts) => parts.clone(),
        _ => vec![gate],
    };
    parts.retain(|&part| known.truth(program, part) == Truth::Unknown);
    parts
}

/// What is known after each outcome. Some reading must apply, and all that may must agree.
fn successors(
    program: &Program<'_>,
    act: &Act,
    known: &Knowledge,
) -> Result<Vec<Knowledge>, Vec<GateId>> {
    let conditions = act.readings.iter().map(|reading| reading.precondition);
    let doubted = || Vec::from_iter(conditions.clone().flat_map(|own| doubts(program, known, own)));
    let (mut found, mut applies) = (None, false);
    for reading in &act.readings {
        let truth = known.truth(program, reading.precondition);
        if truth != Truth::False {
            let all = reading.outcomes.iter().map(|outcome| known.after(program, outcome));
            let all: Vec<_> = all.collect::<Option<_>>().ok_or_else(doubted)?;
            if found.as_ref().is_some_and(|first| *first != all) {
                return Err(doubted());
            }
            (found, applies) = (Some(all), applies || truth == Truth::True);
        }
    }
    found.filter(|_| applies).ok_or_else(doubted)
}

fn branch(
    program: &Program<'_>,
    branches: &[(GateId, usize)],
    known: &Knowledge,
) -> Result<usize, Vec<GateId>> {
    for &(condition, target) in branches {
        match known.truth(program, condition) {
            Truth::True => return Ok(target),
            Truth::Unknown => return Err(doubts(program, known, condition)),
            Truth::False => {}
        }
    }
    Err(Vec::new())
}
