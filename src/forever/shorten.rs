//! Making a plan cheaper: its loop first, and then the way there. It is valid at every moment.

use rustc_hash::FxHashMap;

use super::patrol::{Lasso, Patrol};
use super::question::Question;
use super::walk::Walk;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::task::ActionId;
use crate::tide::{Core, Found, Record, Verdict};

/// The loop is shortened between two visits to one of its states, and keeps that state. These are
/// tried in turn, in eighths of its length from the last one.
const TURNS: [usize; 3] = [4, 2, 3];
/// While a run has done less work than this, it tries them all, and searches from each.
const SMALL: u64 = 1_000_000;
/// A search for another way gets this share of the work so far, and enough for a small task.
const SEARCH_SHARE: u64 = 3;
const LEAST_SEARCH: u64 = 150_000;
/// So many of the places where the prefix touches the loop are tried as its end.
const MAX_CUTS: usize = 16;

pub fn shorten(
    patrol: &Patrol<'_>,
    lasso: &mut Lasso,
    control: &Control,
    record: &mut Record,
) -> Result<()> {
    let allowance = LEAST_SEARCH + control.work() / SEARCH_SHARE;
    let mut shortener = Shortener { patrol, lasso, allowance, control, record };
    let reset = shortener.lasso.cycle.iter().position(|&action| patrol.resets(action));
    shortener.shorten_loop(reset.map_or(0, |at| at + 1), true)?;
    for eighths in TURNS {
        let (steps, is_small) = (shortener.lasso.cycle.len() * eighths / 8, control.work() < SMALL);
        if !shortener.shorten_loop(steps, is_small)? && !is_small {
            break;
        }
    }
    shortener.shorten_prefix()
}

struct Shortener<'a> {
    patrol: &'a Patrol<'a>,
    lasso: &'a mut Lasso,
    allowance: u64,
    control: &'a Control,
    record: &'a mut Record,
}

impl<'a> Shortener<'a> {
    /// The walk to a later start of the loop, and the loop from there. One lap goes before, in
    /// which the automata settle.
    fn turned(&self, steps: usize) -> Result<(Walk<'a>, Vec<ActionId>)> {
        let Lasso { prefix, cycle, .. } = &*self.lasso;
        let walk = Walk::along(self.patrol, &[prefix, cycle, &cycle[..steps]], self.control)?;
        Ok((walk, [&cycle[steps..], &cycle[..steps]].concat()))
    }

    /// Returns whether it has become cheaper.
    fn shorten_loop(&mut self, steps: usize, searches: bool) -> Result<bool> {
        let (walk, cycle) = self.turned(steps)?;
        let Some(home) = self.patrol.home(walk.end(), &cycle, self.control)? else {
            return Ok(false);
        };
        let better = self.better(Question::lap(&home), cycle, searches)?;
        let Some(cycle) = better else { return Ok(false) };
        self.control.mark("shorter loop");
        self.control.narrate(|| format!("shortened the loop to {} steps", cycle.len()));
        (self.lasso.prefix, self.lasso.cycle) = (walk.steps, cycle);
        self.cut_prefix().map(|()| true)
    }

    fn shorten_prefix(&mut self) -> Result<()> {
        self.cut_prefix()?;
        let (patrol, start) = (self.patrol, &self.patrol.start);
        for aims_nearest in [true, false] {
            if self.lasso.prefix.is_empty() {
                break;
            }
            let steps = if aims_nearest { self.nearest()? } else { 0 };
            let (walk, cycle) = self.turned(steps)?;
            let Some(home) = patrol.home(walk.end(), &cycle, self.control)? else { continue };
            let known = [&self.lasso.prefix[..], &self.lasso.cycle[..steps]].concat();
            let better = self.better(Question::approach(start, &home), known, aims_nearest)?;
            let measure = |steps: &[ActionId]| patrol.measure(&start.state, steps);
            if let Some(prefix) = better.filter(|own| measure(own) < measure(&self.lasso.prefix)) {
                self.control.mark("shorter prefix");
                (self.lasso.prefix, self.lasso.cycle) = (prefix, cycle);
                self.cut_prefix()?;
            }
        }
        Ok(())
    }

    /// How far into the loop the state is that differs from the start in the fewest facts.
    fn nearest(&self) -> Result<usize> {
        let Lasso { prefix, cycle, .. } = &*self.lasso;
        let walk = Walk::along(self.patrol, &[prefix, cycle], self.control)?;
        let start = &self.patrol.start.state[..self.patrol.task.fact_words()];
        let distance = |&steps: &usize| -> u32 {
            let state = &walk.positions[prefix.len() + steps].state;
            start.iter().zip(state).map(|(one, other)| (one ^ other).count_ones()).sum()
        };
        Ok((0..cycle.len()).min_by_key(distance).unwrap_or(0))
    }

    /// Ends the prefix as soon as it is on the loop, if the goal is met that way too.
    fn cut_prefix(&mut self) -> Result<()> {
        let (patrol, Lasso { prefix, cycle, .. }) = (self.patrol, &mut *self.lasso);
        let walk = Walk::along(patrol, &[prefix, cycle], self.control)?;
        let (before, around) = walk.positions.split_at(prefix.len());
        let mut visits = FxHashMap::<Vec<Word>, Vec<usize>>::default();
        for (steps, position) in around[..cycle.len()].iter().enumerate() {
            visits.entry(patrol.place(&position.state)).or_default().push(steps);
        }
        let touches = before.iter().enumerate().flat_map(|(at, own)| {
            visits.get(&patrol.place(&own.state)).into_iter().flatten().map(move |&own| (at, own))
        });
        for (at, steps) in touches.take(MAX_CUTS) {
            let turned = [&cycle[steps..], &cycle[..steps]].concat();
            if patrol.home(&before[at], &turned, self.control)?.is_some() {
                prefix.truncate(at);
                *cycle = turned;
                break;
            }
        }
        Ok(())
    }

    /// An answer to `question` that is cheaper than `known`, which leads to the place of its home.
    fn better(
        &mut self,
        question: Question<'_>,
        known: Vec<ActionId>,
        searches: bool,
    ) -> Result<Option<Vec<ActionId>>> {
        let Self { patrol, control, allowance, .. } = *self;
        let measure = |steps: &Vec<ActionId>| patrol.measure(&question.from.state, steps);
        // No comparison can ask for a variable to stay undefined.
        let place = |steps: &[ActionId]| {
            let after = |state: Vec<Word>, &action| patrol.after(&state, action);
            steps.iter().try_fold(question.from.state.clone(), after).map(|own| patrol.place(&own))
        };
        let (bound, home) = (measure(&known), place(&known));
        let found = question.pose(patrol, control, |core| {
            let (start, mut ways) = (&core.product().start, vec![known]);
            if searches {
                let search = |own: &Control| core.reach(start, own)?.resume(u64::MAX, self.record);
                if let Some(Verdict::Solved(found)) = control.within(allowance, search)? {
                    ways.push(found.plan);
                }
            }
            ways.retain(|own| is_answer(&core, own) && place(own) == home);
            let Some(best) = ways.into_iter().min_by_key(measure) else { return Ok(None) };
            let (found, unseen) = (Found::whole(best.clone(), ""), &mut |_: &Found| Ok(()));
            let improved = core.improve(start, found, control, self.record, unseen)?.plan;
            Ok(Some(if place(&improved) == home { improved } else { best }))
        })?;
        Ok(found.ok().flatten().filter(|own| measure(own) < bound))
    }
}

fn is_answer(core: &Core<'_>, steps: &[ActionId]) -> bool {
    let (mut state, mut next) = (core.product().start.clone(), Vec::new());
    let is_alive = steps.iter().all(|&action| {
        let is_alive = core.product().successor(&state, action, &mut next);
        std::mem::swap(&mut state, &mut next);
        is_alive
    });
    is_alive && core.product().is_accepting(&state)
}
