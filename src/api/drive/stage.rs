//! What every kind of run starts from.

use std::time::{Duration, Instant};

use crate::api::options::Options;
use crate::api::outcome::Outcome;
use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::check::chronicle::Chronicle;
use crate::check::world::World;
use crate::logic::Goal;
use crate::pddl::{Model, Snapshot};
use crate::task::GroundTask;
use crate::tide::Engine;

/// A run that has been grounded.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    /// Answers are checked on these three.
    pub model: &'a Model,
    pub snapshot: &'a Snapshot,
    pub goal: &'a Goal,
    /// The history that led to `snapshot`, which is its last state. The goal has read all of it.
    pub past: Option<&'a Chronicle>,
    pub task: &'a GroundTask,
    pub start: &'a [Word],
    pub engine: &'a Engine,
    pub options: &'a Options,
    pub control: &'a Control,
}

pub fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *total += started.elapsed();
    result
}

impl<'a> Stage<'a> {
    /// The lifted task where an answer starts, with the history behind it.
    pub fn world<'c>(&self, control: &'c Control) -> Result<World<'c>>
    where
        'a: 'c,
    {
        match self.past {
            Some(past) => Ok(World { model: self.model, control, chronicle: past.clone() }),
            None => World::new(self.model, self.snapshot, control),
        }
    }

    /// `None`, with the blame in `outcome`, if a conjunct is lost in the first state.
    pub fn product(&self, outcome: &mut Outcome) -> Result<Option<Product<'a>>> {
        let Self { task, goal, start, control, .. } = *self;
        let product =
            timed(&mut outcome.stats.automaton_time, || Product::new(task, goal, start, control))?;
        let product =
            product.map_err(|refutation| outcome.blame = blame(goal, &refutation.origins)).ok();
        if let Some(product) = &product {
            let (open, states) = (product.factors.len(), product.automaton_states());
            control.narrate(|| format!("goal: {open} open conjuncts, {states} automaton states"));
        }
        Ok(product)
    }
}

fn blame(goal: &Goal, origins: &[usize]) -> Option<Error> {
    let &[origin] = origins else { return None };
    let conjunct = &goal.conjuncts[origin];
    let error = |message| Error::input(message).at(&conjunct.source, conjunct.formula.span);
    Some(if conjunct.is_bare() {
        error("this is false in the first state, and outside any temporal operator it speaks of that state")
            .help("to ask for it in the last state, write `(at end …)` around it")
    } else {
        error("no plan can satisfy this part of the goal")
    })
}
