//! Choosing which wishes to make hard: add them by weight and keep what fits, then drop and add a few.

use std::cmp::Reverse;

use fastrand::Rng;

use super::wishes::Wishes;
use crate::automaton::{Product, Spinner};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::pddl::Cost;
use crate::task::ActionId;
use crate::tide::{Core, Engine, Quality, Record, Settings, Verdict};

/// What one question to the core may take: this much, and this much for each action of the task.
const LEAST_BUDGET: u64 = 300_000;
const BUDGET_PER_ACTION: u64 = 600;
/// An exchange drops at most this many wishes, and then tries this many others.
const MAX_DROPPED: usize = 6;
const MAX_ADDED: usize = 5;

/// A plan that meets the hard goal.
#[derive(Clone)]
pub struct Candidate {
    pub plan: Vec<ActionId>,
    /// With the weights of the wishes that it gives up.
    pub cost: Cost,
    /// For each wish, whether it holds.
    holds: Vec<bool>,
}

enum Reply {
    Plan(Candidate),
    Impossible,
    Unknown,
}

pub struct Subsets<'a> {
    wishes: &'a Wishes<'a>,
    soft: &'a Product<'a>,
    engine: &'a Engine,
    settings: Settings,
    spinner: Spinner<'static>,
    /// The wishes that may be won or lost, heaviest first.
    open: Vec<usize>,
    /// Sets of wishes that are proved not to hold together.
    conflicts: Vec<Vec<usize>>,
    /// The work that one question may take.
    pub budget: u64,
    pub record: Record,
    pub rng: Rng,
}

impl<'a> Subsets<'a> {
    pub fn new(
        wishes: &'a Wishes<'a>,
        soft: &'a Product<'a>,
        engine: &'a Engine,
        settings: &Settings,
    ) -> Self {
        let mut open: Vec<_> =
            soft.soft.factors.iter().map(|factor| wishes.number(&factor.origins)).collect();
        open.sort_by_key(|&wish| Reverse(wishes.all[wish].1));
        Self {
            wishes,
            soft,
            engine,
            settings: Settings { quality: Quality::First, jobs: 1, ..settings.clone() },
            spinner: Spinner::default(),
            open,
            conflicts: Vec::new(),
            budget: LEAST_BUDGET + BUDGET_PER_ACTION * soft.task.actions.len() as u64,
            record: Record::default(),
            rng: Rng::with_seed(0),
        }
    }

    pub fn assess(&self, plan: Vec<ActionId>, control: &Control) -> Result<Candidate> {
        let (soft, mut holds) = (self.soft, vec![true; self.wishes.all.len()]);
        let (mut state, mut next, mut cost) = (soft.start.clone(), Vec::new(), 0);
        for &action in &plan {
            cost += soft.step_cost(&state, action);
            soft.successor(&state, action, &mut next);
            std::mem::swap(&mut state, &mut next);
        }
        soft.soft
            .violated(&state)
            .for_each(|id| holds[self.wishes.number(&soft.soft.factors[id].origins)] = false);
        control.charge(plan.len() * soft.step_work() + holds.len())?;
        Ok(Candidate { cost: cost + soft.stop_cost(&state), plan, holds })
    }

    fn weight(&self, wish: usize) -> Cost {
        self.wishes.all[wish].1
    }

    /// Asks for a plan with the `chosen` wishes that begins with a part of `known`: all of it that
    /// those allow, or `cut` steps; and if that fails, with none.
    fn ask(
        &mut self,
        chosen: &[usize],
        known: &[ActionId],
        cut: usize,
        control: &Control,
    ) -> Result<Reply> {
        let mut is_chosen = vec![false; self.wishes.all.len()];
        chosen.iter().for_each(|&wish| is_chosen[wish] = true);
        if self.conflicts.iter().any(|conflict| conflict.iter().all(|&wish| is_chosen[wish])) {
            return Ok(Reply::Impossible);
        }
        let Some(product) =
            self.wishes.hard_product(chosen.iter().copied(), &mut self.spinner, control)?
        else {
            return Ok(Reply::Impossible);
        };
        let core = Core::new(product, self.engine, &self.settings);
        let product = core.product();
        let (mut state, mut next, mut kept) = (product.start.clone(), Vec::new(), 0);
        while kept < cut.min(known.len()) && product.successor(&state, known[kept], &mut next) {
            std::mem::swap(&mut state, &mut next);
            kept += 1;
        }
        let starts = [(kept, &state), (0, &product.start)];
        for &(kept, start) in &starts[usize::from(kept == 0)..] {
            let search =
                |control: &Control| core.reach(start, control)?.resume(u64::MAX, &mut self.record);
            match control.within(if kept > 0 { self.budget / 2 } else { self.budget }, search)? {
                Some(Verdict::Solved(found)) => {
                    return self
                        .assess([&known[..kept], &found.plan].concat(), control)
                        .map(Reply::Plan);
                }
                Some(Verdict::Unsolvable) if kept == 0 => return Ok(Reply::Impossible),
                _ => {}
            }
        }
        Ok(Reply::Unknown)
    }

    /// Tries to add `wish` to those that are `kept`, which `current` meets. A plan is taken if it
    /// gains more by the wish than it adds in steps.
    fn add(
        &mut self,
        wish: usize,
        kept: &mut Vec<usize>,
        current: &mut Candidate,
        control: &Control,
    ) -> Result<()> {
        kept.push(wish);
        if current.holds[wish] {
            return Ok(());
        }
        let reply = self.ask(kept, &current.plan, usize::MAX, control)?;
        match reply {
            Reply::Plan(found)
                if self.step_costs(&found) < self.step_costs(current) + self.weight(wish)
                    || found.cost < current.cost =>
            {
                *current = found
            }
            Reply::Impossible => {
                kept.pop();
                self.learn(wish, kept, control)?;
            }
            _ => _ = kept.pop(),
        }
        Ok(())
    }

    fn step_costs(&self, candidate: &Candidate) -> Cost {
        let lost = self.open.iter().filter(|&&wish| !candidate.holds[wish]);
        candidate.cost - lost.map(|&wish| self.weight(wish)).sum::<Cost>()
    }

    /// Shrinks a set that is impossible with `wish` by halves, for as long as proofs come quickly.
    fn learn(&mut self, wish: usize, others: &[usize], control: &Control) -> Result<()> {
        let is_known =
            |conflict: &Vec<usize>| conflict.iter().all(|own| *own == wish || others.contains(own));
        if self.conflicts.iter().any(is_known) {
            return Ok(());
        }
        let mut rest = others;
        'shrinking: while !rest.is_empty() {
            let (first, second) = rest.split_at(rest.len() / 2);
            for half in [first, second].into_iter().filter(|half| half.len() < rest.len()) {
                if matches!(
                    self.ask(&[half, &[wish]].concat(), &[], 0, control)?,
                    Reply::Impossible
                ) {
                    rest = half;
                    continue 'shrinking;
                }
            }
            break;
        }
        control.mark("conflict of wishes");
        self.conflicts.push([rest, &[wish]].concat());
        Ok(())
    }

    /// Adds the wishes by weight, and keeps what fits. `best` is right at every moment.
    pub fn construct(&mut self, best: &mut Candidate, control: &Control) -> Result<()> {
        let (mut current, mut kept) = (best.clone(), Vec::new());
        for wish in self.open.clone() {
            self.add(wish, &mut kept, &mut current, control)?;
            if current.cost < best.cost {
                *best = current.clone();
            }
        }
        Ok(())
    }

    /// A plan near `from`: one wish that it gives up is made hard, a few that it meets make way,
    /// and then others are added again.
    pub fn exchange(&mut self, from: &Candidate, control: &Control) -> Result<Option<Candidate>> {
        let (mut kept, mut missing): (Vec<_>, Vec<_>) =
            self.open.iter().partition(|&&wish| from.holds[wish]);
        missing.retain(|&wish| !self.conflicts.contains(&vec![wish]));
        let (wanted, mut dropped) = (self.draw(&mut missing), Vec::new());
        for conflict in self
            .conflicts
            .iter()
            .filter(|conflict| wanted.is_some_and(|own| conflict.contains(&own)))
        {
            if conflict.iter().all(|wish| Some(*wish) == wanted || kept.contains(wish)) {
                let rivals: Vec<_> =
                    conflict.iter().filter(|&&wish| Some(wish) != wanted).collect();
                let rival = self.rng.choice(rivals).copied();
                dropped.extend(kept.extract_if(.., |wish| Some(*wish) == rival));
            }
        }
        match (self.rng.usize(..4), wanted) {
            // The plan itself then shows which of the lighter wishes are in the way.
            (0, Some(wanted)) => dropped
                .extend(kept.extract_if(.., |wish| self.weight(*wish) <= self.weight(wanted))),
            _ => (0..self.rng.usize(..=MAX_DROPPED.min(kept.len())))
                .for_each(|_| dropped.push(kept.remove(self.rng.usize(..kept.len())))),
        }
        let cut = self.rng.usize(..=from.plan.len()) * self.rng.usize(..2);
        let mut current =
            match self.ask(&[&kept[..], wanted.as_slice()].concat(), &from.plan, cut, control)? {
                Reply::Plan(found) => found,
                Reply::Impossible => {
                    return wanted
                        .map_or(Ok(()), |wish| self.learn(wish, &kept, control))
                        .map(|()| None);
                }
                Reply::Unknown => return Ok(None),
            };
        kept.extend(wanted);
        dropped.sort_by_key(|&wish| Reverse(self.weight(wish)));
        let (mut best, mut tries) = (current.clone(), 0);
        for wish in dropped.into_iter().chain(self.draw(&mut missing)) {
            tries += usize::from(!current.holds[wish]);
            if tries > MAX_ADDED {
                break;
            }
            self.add(wish, &mut kept, &mut current, control)?;
            if current.cost <= best.cost {
                best = current.clone();
            }
        }
        Ok(Some(best))
    }

    /// Takes a wish out of a list that begins with the heaviest, which are likelier.
    fn draw(&mut self, wishes: &mut Vec<usize>) -> Option<usize> {
        let count = Some(wishes.len()).filter(|&count| count > 0)?;
        Some(wishes.remove(self.rng.usize(..count).min(self.rng.usize(..count))))
    }
}
