//! What every kind of run starts from.

use std::time::{Duration, Instant};

use crate::api::options::Options;
use crate::api::outcome::Outcome;
use crate::automaton::{Monitor, Product};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::check::chronicle::Chronicle;
use crate::check::piece::Piece;
use crate::check::world::World;
use crate::logic::Goal;
use crate::mission::Earlier;
use crate::pddl::{Model, Snapshot};
use crate::task::GroundTask;
use crate::tide::{Engine, Proof};

/// A proof's message quotes at most this many conjuncts beside the first.
const MAX_QUOTED: usize = 8;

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
        let product = product.map_err(|refutation| self.refuted(refutation.origins, outcome)).ok();
        if let Some(product) = &product {
            let (open, states) = (product.factors.len(), product.automaton_states());
            control.narrate(|| format!("goal: {open} open conjuncts, {states} automaton states"));
        }
        Ok(product)
    }

    pub fn refuted(&self, origins: Vec<usize>, outcome: &mut Outcome) {
        let bare = origins.first().map(|&origin| &self.goal.conjuncts[origin]);
        let bare = bare.filter(|own| own.is_bare() && origins.len() == 1 && self.past.is_none());
        self.blame(Proof { origins, ..Proof::default() }, outcome);
        if let Some(conjunct) = bare {
            let error = Error::input(
                "this is false in the first state, and outside any temporal operator it speaks of that state",
            );
            let error = error.help("to ask for it in the last state, write `(at end …)` around it");
            outcome.blame = Some(error.at(&conjunct.source, conjunct.formula.span));
        }
    }

    /// Says in `outcome` what the proof of unsolvability rests on.
    pub fn blame(&self, Proof { origins, reason }: Proof, outcome: &mut Outcome) {
        let conjuncts = Vec::from_iter(origins.iter().map(|&origin| &self.goal.conjuncts[origin]));
        outcome.suspects = origins;
        let what = match conjuncts.len() {
            0 if reason.is_empty() => return,
            0 => "the goal".into(),
            1 => "this part of the goal".into(),
            count => format!("these {count} parts of the goal together"),
        };
        let (when, colon) = (
            if self.past.is_some() { "after the history, " } else { "" },
            if reason.is_empty() { "" } else { ": " },
        );
        let mut error = Error::input(format!("{when}no plan can satisfy {what}{colon}{reason}"));
        if let Some((first, others)) = conjuncts.split_first() {
            error = error.at(&first.source, first.formula.span);
            let mut lines = Vec::from_iter(others.iter().take(MAX_QUOTED).map(|own| {
                let piece = Piece::whole(own);
                let (file, line, column) = piece.location();
                format!("together with {} ({file}:{line}:{column})", piece.text(self.model))
            }));
            lines.extend((others.len() > MAX_QUOTED).then(|| "and more".into()));
            if !lines.is_empty() {
                error = error.help(lines.join("\n"));
            }
        }
        outcome.blame = Some(error);
    }
}
