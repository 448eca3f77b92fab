//! The states of a projection that one state leads to, found breadth first.

use super::pattern::Pattern;
use super::projection::{OperatorId, Projection, Steps};
use super::subject::Subject;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::lists::{Interner, Lists};

/// The work of looking up the key that a step leads to.
const STEP_WORK: usize = 14;
/// The words that a state takes besides its key.
const STATE_OVERHEAD: usize = 3;

/// A step between two states, by their numbers.
#[derive(Clone, Copy, Default)]
pub struct Arc {
    pub from: u32,
    pub operator: OperatorId,
    pub to: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// The exploration can go on.
    Unfinished,
    /// Every state is expanded.
    Complete,
    /// It has a goal state, and too many arcs to go on.
    Partial,
    /// It has grown too large without a goal state.
    Abandoned,
}

#[derive(Clone, Copy)]
pub struct Limits {
    /// Past this many arcs none are kept, and the first goal state ends the exploration.
    pub arcs: usize,
    /// The words that the states may take.
    pub words: usize,
}

pub struct Table {
    pub projection: Projection,
    /// The start is state zero.
    pub states: Interner<Word>,
    /// Nearest first.
    pub goals: Vec<u32>,
    /// All steps that lead elsewhere, unless there are too many.
    pub arcs: Option<Vec<Arc>>,
    /// Whether each operator leads from some state to itself.
    pub loops: Vec<bool>,
    /// The arc by which each state was found.
    parents: Vec<(u32, OperatorId)>,
    expanded: usize,
}

impl Table {
    pub fn new(
        subject: Subject<'_>,
        pattern: Pattern,
        start: &[Word],
        control: &Control,
    ) -> Result<Self> {
        let projection = Projection::new(subject, pattern, control)?;
        let (mut key, mut states) = (Vec::new(), Interner::default());
        projection.layout.project(subject.product, start, &mut key);
        states.intern(&key);
        Ok(Self {
            goals: Vec::from_iter(projection.is_goal(&key).then_some(0)),
            loops: vec![false; projection.actions.len()],
            projection,
            states,
            arcs: Some(Vec::new()),
            parents: vec![Default::default()],
            expanded: 0,
        })
    }

    /// Goes on until the work count reaches `end`.
    pub fn explore(&mut self, limits: Limits, end: u64, control: &Control) -> Result<Extent> {
        let (mut steps, words) = (Steps::default(), self.projection.layout.words);
        while self.expanded < self.states.len() {
            self.arcs.take_if(|arcs| arcs.len() > limits.arcs);
            if self.arcs.is_none() && !self.goals.is_empty() {
                return Ok(Extent::Partial);
            } else if control.work() >= end {
                return Ok(Extent::Unfinished);
            } else if self.words() > limits.words
                || !self.projection.expand(self.states.get(self.expanded), &mut steps)
            {
                return Ok(if self.goals.is_empty() { Extent::Abandoned } else { Extent::Partial });
            }
            let from = self.expanded as u32;
            for (&operator, key) in steps.operators.iter().zip(steps.keys.chunks(words)) {
                let (to, is_new) = self.states.intern(key);
                let to = to as u32;
                if is_new {
                    self.parents.push((from, operator));
                    self.goals.extend(self.projection.is_goal(key).then_some(to));
                }
                match &mut self.arcs {
                    _ if from == to => self.loops[operator] = true,
                    Some(arcs) => arcs.push(Arc { from, operator, to }),
                    None => {}
                }
            }
            self.expanded += 1;
            let lookups = (1 + steps.operators.len()) * (STEP_WORK + words);
            control.charge(std::mem::take(&mut steps.work) + lookups)?;
        }
        Ok(Extent::Complete)
    }

    /// About the memory that its states take.
    pub fn words(&self) -> usize {
        self.states.len() * (self.projection.layout.words + STATE_OVERHEAD)
    }

    /// A shortest way to a goal state: each operator, and the key after it.
    pub fn plan(&self) -> Option<Vec<(OperatorId, &[Word])>> {
        let (mut state, mut plan) = (*self.goals.first()? as usize, Vec::new());
        while state != 0 {
            let (parent, operator) = self.parents[state];
            plan.push((operator, self.states.get(state)));
            state = parent as usize;
        }
        plan.reverse();
        Some(plan)
    }

    /// For each state, the operators that lead to it and where from. `None` if arcs were not kept.
    pub fn incoming(&self) -> Option<Lists<(OperatorId, u32)>> {
        let arcs =
            self.arcs.as_ref()?.iter().map(|arc| (arc.to as usize, (arc.operator, arc.from)));
        Some(Lists::group(self.states.len(), arcs))
    }
}
