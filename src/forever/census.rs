//! The complete method: list the product with the Büchi automata breadth first, and look in what is
//! listed for a component that has an accepting state of each.
//!
//! Breadth first, it also finds a loop where numbers make the product infinite.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::components::components;
use super::laps::READING_WORK;
use super::patrol::{Answer, Lasso, Patrol};
use crate::automaton::SetId;
use crate::base::bits::Word;
use crate::base::control::{Control, Phase};
use crate::base::error::{Error, Result};
use crate::base::lists::{Interner, Lists};
use crate::base::work;
use crate::task::ActionId;
use crate::task::numeric::value;
use crate::tide::{Method, Proof};

/// The components are looked at when this many nodes are expanded, and then at each doubling.
const FIRST_LOOK: usize = 256;
/// The shortest loop is taken from this many accepting components.
const MAX_COMPARED: usize = 16;

const NODE_WORK: usize = 20;

type Edge = (u32, ActionId);

pub struct Census<'a> {
    patrol: &'a Patrol<'a>,
    /// A state of the task, followed by one of each automaton.
    nodes: Interner<Word>,
    /// The edge by which each node was first reached, backwards.
    parents: Vec<Option<Edge>>,
    /// Those of the nodes that are expanded, which are the first ones.
    edges: Lists<Edge>,
    next_look: usize,
    has_overflowed: bool,
}

impl<'a> Census<'a> {
    pub fn new(patrol: &'a Patrol<'a>) -> Self {
        let (nodes, parents, edges) = Default::default();
        Self { patrol, nodes, parents, edges, next_look: 0, has_overflowed: false }
    }

    /// `None` if it has done `allowance` work without an answer.
    pub fn resume(&mut self, allowance: u64, control: &Control) -> Result<Option<Answer>> {
        let (patrol, end) = (self.patrol, control.work().saturating_add(allowance));
        control.enter(Phase::Product);
        control.narrate(|| "searching the product for an accepting component".into());
        if self.nodes.len() == 0 {
            let sets = patrol.automata.iter().zip(&patrol.start.sets);
            let choices = Vec::from_iter(sets.map(|(own, &set)| own.members(set)));
            if !fits(&choices, allowance) {
                return Ok(None);
            }
            self.add(&patrol.start.state, &choices, None, control)?;
            self.next_look = control.tuned("turn", FIRST_LOOK, 2);
        }
        while control.work() < end && self.expand(allowance, control)? {
            let is_complete = self.edges.len() == self.nodes.len();
            if !is_complete && self.edges.len() < self.next_look {
                continue;
            }
            self.next_look *= 2;
            if let Some(lasso) = self.lasso(control)? {
                control.mark("accepting component");
                return Ok(Some(Answer::Lasso(lasso)));
            }
            if is_complete {
                control.mark("no accepting component");
                let answer = Answer::Unsolvable(Proof::default());
                return if self.has_overflowed { Err(value::overflow()) } else { Ok(Some(answer)) };
            }
        }
        Ok(None)
    }

    fn automaton_state(&self, node: usize, automaton: usize) -> SetId {
        SetId::new(self.nodes.get(node)[self.patrol.task.words() + automaton] as usize)
    }

    /// False if the next node has too many successors for this allowance.
    fn expand(&mut self, allowance: u64, control: &Control) -> Result<bool> {
        let (patrol, node) = (self.patrol, self.edges.len());
        let state = self.nodes.get(node)[..patrol.task.words()].to_vec();
        let (mut applicable, mut edges) = (Vec::new(), Vec::new());
        patrol.task.applicable(&state, &mut applicable);
        control.count_state();
        for action in applicable {
            control.charge(READING_WORK * (1 + patrol.automata.len()))?;
            let Some(next) = patrol.after(&state, action) else {
                self.has_overflowed = true;
                continue;
            };
            let automata = patrol.automata.iter().enumerate();
            let moves = automata.map(|(at, own)| own.moves(self.automaton_state(node, at), &next));
            if let Some(choices) = moves.collect::<Result<Option<Vec<_>>>>()? {
                if !fits(&choices, allowance) {
                    return Ok(false);
                }
                let targets = self.add(&next, &choices, Some((node as u32, action)), control)?;
                edges.extend(targets.into_iter().map(|target| (target, action)));
            }
        }
        self.edges.push(edges);
        control.charge(READING_WORK).map(|()| true)
    }

    /// The nodes with this state, one for each way to choose.
    fn add(
        &mut self,
        state: &[Word],
        choices: &[Arc<[SetId]>],
        parent: Option<Edge>,
        control: &Control,
    ) -> Result<Vec<u32>> {
        let (mut taken, mut found, mut node) = (vec![0; choices.len()], Vec::new(), state.to_vec());
        loop {
            node.truncate(state.len());
            node.extend(choices.iter().zip(&taken).map(|(own, &at)| own[at].index() as Word));
            control.charge(NODE_WORK + node.len())?;
            let (number, is_new) = self.nodes.intern(&node);
            self.parents.extend(is_new.then_some(parent));
            found.push(number as u32);
            let Some(at) = (0..taken.len()).find(|&at| taken[at] + 1 < choices[at].len()) else {
                return Ok(found);
            };
            taken[..at].fill(0);
            taken[at] += 1;
        }
    }

    fn successors(&self, node: usize) -> &[Edge] {
        if node < self.edges.len() { self.edges.get(node) } else { &[] }
    }

    fn accepts(&self, node: usize, automaton: usize) -> bool {
        self.patrol.automata[automaton].is_accepting(self.automaton_state(node, automaton))
    }

    fn lasso(&self, control: &Control) -> Result<Option<Lasso>> {
        control.charge(
            work::LOOKUP * self.nodes.len() + work::COMPARISON * self.edges.total_items(),
        )?;
        let edge =
            |node, number| self.successors(node).get(number).map(|own: &Edge| own.0 as usize);
        let (component, count) = (components(self.nodes.len(), edge), self.nodes.len());
        let is_on_cycle = |&node: &usize| {
            self.successors(node).iter().any(|own| component[own.0 as usize] == component[node])
        };
        let cyclic = Vec::from_iter((0..count).filter(is_on_cycle));
        let members = Lists::group(count, cyclic.iter().map(|&own| (component[own] as usize, own)));
        let is_accepting = |nodes: &&[usize]| {
            (0..self.patrol.automata.len()).all(|at| nodes.iter().any(|&own| self.accepts(own, at)))
        };
        let mut entries = Vec::from_iter(members.iter().filter(is_accepting).map(|own| own[0]));
        entries.sort_unstable();
        let lassos = entries.iter().take(MAX_COMPARED).map(|&entry| {
            let cycle = self.cycle(entry, &component, control)?;
            let parent = |edge: &Edge| self.parents[edge.0 as usize];
            let way = std::iter::successors(self.parents[entry], parent);
            let mut prefix = Vec::from_iter(way.map(|edge| edge.1));
            prefix.reverse();
            Ok(Lasso { prefix, cycle, method: Method::Product })
        });
        Ok(lassos.collect::<Result<Vec<_>>>()?.into_iter().min_by_key(|own| own.cycle.len()))
    }

    /// From `entry` to the nearest node in which another automaton accepts, and so on, and back.
    fn cycle(&self, entry: usize, component: &[u32], control: &Control) -> Result<Vec<ActionId>> {
        let mut waiting = Vec::from_iter(0..self.patrol.automata.len());
        let (mut at, mut steps) = (entry, Vec::new());
        loop {
            waiting.retain(|&automaton| !self.accepts(at, automaton));
            if waiting.is_empty() && at == entry && !steps.is_empty() {
                return Ok(steps);
            }
            let is_wanted = |node: usize| match waiting[..] {
                [] => node == entry,
                _ => waiting.iter().any(|&automaton| self.accepts(node, automaton)),
            };
            at = self.nearest(at, is_wanted, component, &mut steps, control)?;
        }
    }

    /// Appends a shortest way of at least one step, inside the component, and returns its end.
    fn nearest(
        &self,
        from: usize,
        is_wanted: impl Fn(usize) -> bool,
        component: &[u32],
        steps: &mut Vec<ActionId>,
        control: &Control,
    ) -> Result<usize> {
        let (mut queue, mut parents) = (VecDeque::from([from]), FxHashMap::default());
        while let Some(node) = queue.pop_front() {
            control.charge(work::LOOKUP * self.successors(node).len())?;
            for &(next, action) in self.successors(node) {
                let next = next as usize;
                if component[next] != component[from] || parents.contains_key(&next) {
                    continue;
                }
                parents.insert(next, (node, action));
                if is_wanted(next) {
                    let parent = |&(own, _): &(usize, _)| (own != from).then(|| parents[&own]);
                    let way = Vec::from_iter(std::iter::successors(Some((node, action)), parent));
                    steps.extend(way.iter().rev().map(|own| own.1));
                    return Ok(next);
                }
                queue.push_back(next);
            }
        }
        Err(Error::internal("a component is not connected"))
    }
}

/// The choices of nondeterministic automata multiply, and one step must not use up a run.
fn fits(choices: &[Arc<[SetId]>], allowance: u64) -> bool {
    let each = (NODE_WORK + choices.len()) as u64;
    choices.iter().fold(each, |work, own| work.saturating_mul(own.len() as u64)) <= allowance
}
