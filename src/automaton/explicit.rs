//! A complete DFA that is written out, with guards over the atoms of a [`Translator`].
//!
//! [`Translator`]: super::Translator

use super::dfa::Dfa;
use super::guard;
use super::shape::Letters;
use crate::base::bits;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::work;
use crate::logic::evaluate::Trace;
use crate::pddl::Proposition;
use crate::task::{Expr, FactId};

/// Live states, and the edges between them.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub states: usize,
    pub edges: usize,
}

impl Size {
    pub fn fits(self, limit: Self) -> bool {
        self.states <= limit.states && self.edges <= limit.edges
    }
}

pub struct ExplicitState {
    pub accepting: bool,
    /// The fewest letters that lead to acceptance; `None` for the rejecting sink.
    pub distance: Option<usize>,
    /// The guards exclude each other, and one of them holds.
    pub edges: Vec<(Expr, usize)>,
}

/// State zero is the one before the first letter.
pub struct Explicit {
    pub states: Vec<ExplicitState>,
    /// False if large conditions were taken for independent letters. The language is still exact.
    pub is_minimal: bool,
}

impl Explicit {
    pub(super) fn new(
        dfa: &Dfa,
        letters: &Letters,
        is_minimal: bool,
        control: &Control,
    ) -> Result<Self> {
        let mut states = Vec::new();
        for (state, distance) in dfa.states.iter().zip(dfa.distances()) {
            control.charge(work::GUARD * state.edges.len())?;
            let edges = state.edges.iter();
            let edges = edges.map(|(bdd, to)| (letters.spelt_out(&guard::to_expr(bdd)), *to));
            let edges = edges.collect();
            states.push(ExplicitState { accepting: state.accepting, distance, edges });
        }
        // Drawings leave the sink out, and should have no gap in their numbers.
        if let Some(sink @ 1..) = states.iter().position(|state| state.distance.is_none()) {
            states[sink..].rotate_left(1);
            let last = states.len() - 1;
            for (_, to) in states.iter_mut().flat_map(|state| &mut state.edges) {
                *to = if *to == sink { last } else { *to - usize::from(*to > sink) };
            }
        }
        // No trace is empty, so a first state that is never entered has no reason to accept.
        if states[0].accepting && !states.iter().flat_map(|state| &state.edges).any(|e| e.1 == 0) {
            let nearest = states[0].edges.iter().filter_map(|edge| states[edge.1].distance).min();
            (states[0].accepting, states[0].distance) = (false, nearest.map(|steps| steps + 1));
        }
        Ok(Self { states, is_minimal })
    }

    pub fn is_live(&self, state: usize) -> bool {
        self.states[state].distance.is_some()
    }

    pub fn size(&self) -> Size {
        let live = self.states.iter().filter(|state| state.distance.is_some());
        let edges = live.clone().flat_map(|state| &state.edges).filter(|e| self.is_live(e.1));
        Size { states: live.count(), edges: edges.count() }
    }

    /// The atoms that the guards read, in order.
    pub fn facts(&self) -> Vec<FactId> {
        let guards = self.states.iter().flat_map(|state| &state.edges).map(|edge| &edge.0);
        let mut facts: Vec<_> = guards.flat_map(Expr::literals).map(|l| l.fact()).collect();
        facts.sort_unstable();
        facts.dedup();
        facts
    }

    /// The state after each state of the trace has been read.
    pub fn run(&self, trace: &impl Trace, atoms: &[Proposition]) -> Vec<usize> {
        let timeline = |fact: FactId| (fact, trace.timeline(atoms[fact].as_leaf()));
        let timelines: Vec<_> = self.facts().into_iter().map(timeline).collect();
        let (mut letter, mut state) = (vec![0; bits::words_for(atoms.len())], 0);
        let read = |at: usize| {
            for (fact, values) in &timelines {
                (if values[at] { bits::set } else { bits::clear })(&mut letter, fact.index());
            }
            let taken = self.states[state].edges.iter().find(|edge| edge.0.holds(&letter));
            state = taken.map_or(state, |edge| edge.1);
            state
        };
        (0..trace.states()).map(read).collect()
    }
}
