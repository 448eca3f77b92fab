//! What every kind of run starts from.

use std::time::{Duration, Instant};

use crate::api::options::Options;
use crate::api::outcome::Outcome;
use crate::automaton::{Monitor, Product};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::check::chronicle::Chronicle;
use crate::check::world::World;
use crate::logic::Goal;
use crate::mission::Earlier;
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
    /// The goal's automata after that history, unless the plan is to go on for ever.
    pub monitor: Option<&'a Monitor>,
    /// A mission's last plan.
    pub earlier: Option<&'a Earlier>,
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

pub fn world<'a>(
    model: &'a Model,
    start: &Snapshot,
    past: Option<&Chronicle>,
    control: &'a Control,
) -> Result<World<'a>> {
    match past {
        Some(past) => Ok(World { model, control, chronicle: past.clone() }),
        None => World::new(model, start, control),
    }
}

impl<'a> Stage<'a> {
    /// The lifted task where an answer starts, with the history behind it.
    pub fn world<'c>(&self, control: &'c Control) -> Result<World<'c>>
    where
        'a: 'c,
    {
        world(self.model, self.snapshot, self.past, control)
    }

    /// `None`, with the blame in `outcome`, if a conjunct is lost in the first state.
    pub fn product(&self, outcome: &mut Outcome) -> Result<Option<Product<'a>>> {
        let Self { task, goal, start, control, .. } = *self;
        let product = timed(&mut outcome.stats.automaton_time, || match self.monitor {
            Some(monitor) => Product::resumed(task, goal, monitor, start, control),
            None => Product::new(task, goal, start, control),
        })?;
        let product = product
            .map_err(|refutation| {
                outcome.blame = blame(goal, &refutation.origins, self.past.is_some())
            })
            .ok();
        if let Some(product) = &product {
            let (open, states) = (product.factors.len(), product.automaton_states());
            control.narrate(|| format!("goal: {open} open conjuncts, {states} automaton states"));
        }
        Ok(product)
    }
}

fn blame(goal: &Goal, origins: &[usize], has_past: bool) -> Option<Error> {
    let &[origin] = origins else { return None };
    let conjunct = &goal.conjuncts[origin];
    let error = |message| Error::input(message).at(&conjunct.source, conjunct.formula.span);
    Some(if has_past {
        error("after the history, no plan can satisfy this part of the goal")
    } else if conjunct.is_bare() {
        error("this is false in the first state, and outside any temporal operator it speaks of that state")
            .help("to ask for it in the last state, write `(at end …)` around it")
    } else {
        error("no plan can satisfy this part of the goal")
    })
}
