//! Steps from the start, and the loops that can be made of them without any search.

use rustc_hash::FxHashMap;

use super::laps::READING_WORK;
use super::patrol::{Lasso, Patrol, Position};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::work;
use crate::task::ActionId;
use crate::tide::Method;

/// Of the earlier visits to the place where a walk ends, so many are tried as the loop's start.
const MAX_VISITS: usize = 8;

pub struct Walk<'a> {
    patrol: &'a Patrol<'a>,
    pub steps: Vec<ActionId>,
    /// One more than there are steps.
    pub positions: Vec<Position>,
}

impl<'a> Walk<'a> {
    pub fn new(patrol: &'a Patrol<'a>) -> Self {
        Self { patrol, steps: Vec::new(), positions: vec![patrol.start.clone()] }
    }

    /// The walk along `parts`, which no automaton may die on.
    pub fn along(patrol: &'a Patrol<'a>, parts: &[&[ActionId]], control: &Control) -> Result<Self> {
        let mut walk = Self::new(patrol);
        walk.extend(&parts.concat(), control).map(|()| walk)
    }

    pub fn end(&self) -> &Position {
        &self.positions[self.steps.len()]
    }

    pub fn truncate(&mut self, steps: usize) {
        self.steps.truncate(steps);
        self.positions.truncate(steps + 1);
    }

    pub fn extend(&mut self, steps: &[ActionId], control: &Control) -> Result<()> {
        for &action in steps {
            control.charge(READING_WORK * (1 + self.patrol.automata.len()))?;
            let next = self.patrol.step(self.end(), action)?;
            self.positions.push(next.ok_or_else(|| Error::internal("a step loses the goal"))?);
            self.steps.push(action);
        }
        Ok(())
    }

    /// The plan whose loop starts at position `from`, and ends with `more`, if it meets the goal.
    fn closed(&self, from: usize, more: &[ActionId], control: &Control) -> Result<Option<Lasso>> {
        let (prefix, cycle) = (self.steps[..from].to_vec(), [&self.steps[from..], more].concat());
        let home = self.patrol.home(&self.positions[from], &cycle, control)?;
        Ok(home.map(|_| Lasso { prefix, cycle, method: Method::Traces }))
    }

    /// A plan whose loop is the end of this walk, which has come back to a place.
    /// The visit at position `likely`, if it is one, is tried whatever the number of visits.
    pub fn repeated(&self, likely: usize, control: &Control) -> Result<Option<Lasso>> {
        let end = self.patrol.place(&self.end().state);
        let is_visit = |&at: &usize| self.patrol.place(&self.positions[at].state) == end;
        let visits = Vec::from_iter((0..self.steps.len()).rev().filter(is_visit));
        let tried = visits.iter().step_by(1 + visits.len() / MAX_VISITS).chain(visits.last());
        let tried = tried.chain(visits.iter().find(|&&at| at == likely));
        tried.filter_map(|&from| self.closed(from, &[], control).transpose()).next().transpose()
    }

    /// A plan whose loop is the end of this walk, and then the way back.
    pub fn undone(&self, control: &Control) -> Result<Option<Lasso>> {
        let (back, reached) = self.way_back(control)?;
        let closed = |steps: usize| self.closed(reached[steps - 1], &back[..steps], control);
        // The further back, the more of the goal the loop takes in.
        let (mut too_few, mut enough) = (0, back.len());
        let Some(mut best) = (enough > 0).then(|| closed(enough)).transpose()?.flatten() else {
            // The walk may start where the goal forbids it to come again.
            let lengths = (0..back.len().max(1).ilog2()).map(|power| 1 << power);
            return lengths.filter_map(|own| closed(own).transpose()).next().transpose();
        };
        while too_few + 1 < enough {
            let middle = too_few.midpoint(enough);
            match closed(middle)? {
                Some(lasso) => (best, enough) = (lasso, middle),
                None => too_few = middle,
            }
        }
        Ok(Some(best))
    }

    /// Steps from the end that each lead to an earlier place of the walk, and those positions.
    fn way_back(&self, control: &Control) -> Result<(Vec<ActionId>, Vec<usize>)> {
        let Self { patrol, positions, .. } = self;
        let places =
            positions.iter().enumerate().rev().map(|(at, own)| (patrol.place(&own.state), at));
        let first_visits = FxHashMap::from_iter(places);
        let (mut back, mut reached, mut applicable) = (Vec::new(), Vec::new(), Vec::new());
        let mut at = first_visits[&patrol.place(&self.end().state)];
        loop {
            let state = &positions[at].state;
            patrol.task.applicable(state, &mut applicable);
            control.charge((work::ALLOCATION + state.len()) * applicable.len())?;
            let earlier = applicable.iter().filter_map(|&action| {
                let visit = first_visits.get(&patrol.place(&patrol.after(state, action)?))?;
                Some((*visit, patrol.task.actions[action].cost, action))
            });
            let Some((visit, _, action)) = earlier.min().filter(|own| own.0 < at) else {
                return Ok((back, reached));
            };
            back.push(action);
            reached.push(visit);
            at = visit;
        }
    }
}
