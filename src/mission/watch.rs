//! Where a history leaves the goal, kept up to date in constant time for each step.

use crate::automaton::{Monitor, Standing, Vigil};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::work;
use crate::check::chronicle::Chronicle;
use crate::check::piece::Piece;
use crate::logic::Goal;
use crate::pddl::{Model, Proposition, write};

/// A message quotes at most this many of the conjuncts that conflict.
const MAX_QUOTED: usize = 4;

/// The goal's automata, for a trace that ends or for one that does not.
#[derive(Clone)]
enum Automata {
    Finite(Monitor),
    Endless(Vigil),
}

#[derive(Clone)]
pub struct Watch {
    /// It has read all but the current state, which an observation may still correct.
    before: Automata,
    current: Automata,
    /// The number of the current state.
    now: usize,
    standing: Standing,
    /// The first state from which no continuation satisfies the goal.
    lost_at: Option<usize>,
}

impl Watch {
    /// Reads all of `past`.
    pub fn new(
        model: &Model,
        goal: &Goal,
        forever: bool,
        past: &Chronicle,
        control: &Control,
    ) -> Result<Self> {
        let current = if forever {
            goal.check_endless()?;
            Automata::Endless(Vigil::new(goal, control)?)
        } else {
            Automata::Finite(Monitor::new(goal, control)?)
        };
        let before = current.clone();
        let fresh = Self { before, current, now: 0, standing: Standing::Pending, lost_at: None };
        // Judging every state is dear, and matters only for a goal that is lost.
        let watch = fresh.clone().replayed(model, past, false, control)?;
        if watch.lost_at.is_some() { fresh.replayed(model, past, true, control) } else { Ok(watch) }
    }

    fn replayed(
        mut self,
        model: &Model,
        past: &Chronicle,
        judges_all: bool,
        control: &Control,
    ) -> Result<Self> {
        for state in 0..=past.now() {
            control.charge(work::RECORD)?;
            self.read(model, past, state)?;
            if judges_all || state == past.now() {
                self.judge(control)?;
            }
        }
        Ok(self)
    }

    /// Catches up with a step of `past`, or with an observation.
    pub fn update(&mut self, model: &Model, past: &Chronicle, control: &Control) -> Result<()> {
        self.read(model, past, past.now())?;
        self.judge(control)
    }

    fn read(&mut self, model: &Model, past: &Chronicle, state: usize) -> Result<()> {
        if state > self.now {
            (self.before, self.now) = (self.current.clone(), state);
        } else {
            self.current = self.before.clone();
        }
        let holds = |proposition: &Proposition| past.was_true(model, state, proposition.as_leaf());
        match &mut self.current {
            Automata::Finite(monitor) => monitor.read(holds),
            Automata::Endless(vigil) => vigil.read(holds),
        }
    }

    fn judge(&mut self, control: &Control) -> Result<()> {
        if self.lost_at.is_none_or(|state| state == self.now) {
            self.standing = match &self.current {
                Automata::Finite(monitor) => monitor.standing(control)?,
                Automata::Endless(vigil) => {
                    vigil.lost().map_or(Standing::Pending, Standing::Violated)
                }
            };
            self.lost_at = matches!(self.standing, Standing::Violated(_)).then_some(self.now);
        }
        Ok(())
    }

    /// `None` if the trace is not to end.
    pub fn monitor(&self) -> Option<&Monitor> {
        if let Automata::Finite(monitor) = &self.current { Some(monitor) } else { None }
    }

    pub fn standing(&self) -> &Standing {
        &self.standing
    }

    /// Whether the goal was lost before the current state, so that no observation can save it.
    pub fn was_lost_before(&self) -> bool {
        self.lost_at.is_some_and(|state| state < self.now)
    }

    /// If the goal is lost: which part of it, and at which step.
    pub fn loss(&self, model: &Model, goal: &Goal, past: &Chronicle) -> Option<Error> {
        let (Standing::Violated(numbers), Some(state)) = (&self.standing, self.lost_at) else {
            return None;
        };
        let conjuncts = Vec::from_iter(numbers.iter().map(|&number| &goal.conjuncts[number]));
        let quoted = conjuncts.iter().take(MAX_QUOTED).map(|own| Piece::whole(own).text(model));
        let what = match conjuncts.len() {
            0 => "the goal".into(),
            1..=MAX_QUOTED => Vec::from_iter(quoted).join(" together with "),
            all => format!(
                "{} and {} more conjuncts",
                Vec::from_iter(quoted).join(", "),
                all - MAX_QUOTED
            ),
        };
        let error = Error::input(match past.step_into(state) {
            Some((schema, arguments)) => {
                let step = write::call(model, &model.schemas[schema].name, arguments);
                format!("{what} is lost at step {state} {step}")
            }
            None => format!("{what} is already lost in the initial state"),
        });
        Some(match conjuncts.first() {
            Some(first) => error.at(&first.source, first.formula.span),
            None => error,
        })
    }
}
