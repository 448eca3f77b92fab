//! The steps and observations so far, carried out on the lifted task.

use std::sync::Arc;

use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::check::chronicle::Chronicle;
use crate::check::course::Course;
use crate::check::read::{Entry, Step, read_history};
use crate::check::validate::Fault;
use crate::check::world::{Change, World};
use crate::logic::Goal;
use crate::pddl::{Model, write};

/// A message names at most this many of the atoms and fluents that are still to be observed.
const MAX_NAMED: usize = 8;

#[derive(Clone)]
pub struct History {
    model: Arc<Model>,
    chronicle: Chronicle,
    course: Course,
    has_changed_statics: bool,
}

/// How an observation differs from what was taken to be the state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Surprise {
    None,
    /// The last step had another of its outcomes.
    Outcome,
    Unforeseen,
}

impl History {
    pub fn new(model: &Arc<Model>, control: &Control) -> Result<Self> {
        let chronicle = World::new(model, &model.init, control)?.chronicle;
        Ok(Self {
            model: model.clone(),
            chronicle,
            course: Course::default(),
            has_changed_statics: false,
        })
    }

    pub fn chronicle(&self) -> &Chronicle {
        &self.chronicle
    }

    /// What an observation has to tell before the current state is known.
    pub fn awaited(&self) -> &[String] {
        self.course.awaited()
    }

    /// Whether an observation has changed a fact that no action changes.
    pub fn has_changed_statics(&self) -> bool {
        self.has_changed_statics
    }

    /// Lends the world to `look`, and takes back any steps that it tries.
    pub fn with_world<T>(
        &mut self,
        control: &Control,
        look: impl FnOnce(&mut World<'_>) -> T,
    ) -> T {
        self.change(control, |world, _| {
            let (now, result) = (world.now(), look(world));
            world.rewind(now);
            result
        })
    }

    fn change<T>(
        &mut self,
        control: &Control,
        work: impl FnOnce(&mut World<'_>, &mut Course) -> T,
    ) -> T {
        let chronicle = std::mem::take(&mut self.chronicle);
        let mut world = World { model: &self.model, control, chronicle };
        let result = work(&mut world, &mut self.course);
        self.chronicle = world.chronicle;
        result
    }

    /// Fails while the outcome of the last step is not known.
    pub fn check_known(&self) -> Result<()> {
        let awaited = self.awaited();
        let Some(first) = awaited.first() else { return Ok(()) };
        let (now, more) =
            (self.chronicle.now(), if awaited.len() > MAX_NAMED { ", …" } else { "" });
        let step = self.chronicle.step_into(now).map(|(schema, arguments)| {
            write::call(&self.model, &self.model.schemas[schema].name, arguments)
        });
        Err(Error::input(format!(
            "the outcome of step {now} {} is not known: its outcomes differ in {}{more}",
            step.unwrap_or_default(),
            awaited[..awaited.len().min(MAX_NAMED)].join(", ")
        ))
        .help(format!("tell what became of {first} with `(:observe …)`")))
    }

    /// Where actions share a name, `meant` may give the position in `Model::schemas` of this one.
    /// A step that fails changes nothing, unless it is `control` that stops it.
    pub fn step(&mut self, step: &Step, meant: Option<usize>, control: &Control) -> Result<()> {
        self.check_known()?;
        let Some(fault) = self.change(control, |world, course| course.step(world, step, meant))?
        else {
            return Ok(());
        };
        let subject = format!("step {} {step}", self.chronicle.now() + 1);
        let message = fault.describe(&self.model, &Goal::default(), &subject);
        Err(match fault {
            Fault::NoSuchAction { .. } => Error::input(message),
            _ => Error::input(format!(
                "{message}; if the world is otherwise, say so first with `(:observe …)`"
            )),
        })
    }

    fn is_news(&self, seen: &Change) -> bool {
        let values = self.chronicle.values();
        seen.atoms
            .iter()
            .any(|(atom, value)| self.chronicle.holds(atom.predicate, &atom.arguments) != *value)
            || seen.values.iter().any(|(own, value)| values.get(own.0, &own.1) != Some(value))
    }

    pub fn observe(&mut self, seen: &Change, control: &Control) -> Result<Surprise> {
        let is_news = self.is_news(seen);
        self.has_changed_statics |= seen.atoms.iter().any(|(atom, value)| {
            self.model.predicates[atom.predicate].is_static()
                && self.chronicle.holds(atom.predicate, &atom.arguments) != *value
        });
        self.change(control, |world, course| course.observe(world, seen))?;
        Ok(match (is_news, self.course.is_outcome()) {
            (false, _) => Surprise::None,
            (true, true) => Surprise::Outcome,
            (true, false) => Surprise::Unforeseen,
        })
    }

    /// Goes on with the text of a history. The result is a warning.
    pub fn replay(&mut self, source: &Arc<Source>, control: &Control) -> Result<Option<Error>> {
        let (entries, warning) = read_history(&self.model, source)?;
        for (entry, span) in entries {
            let done = match entry {
                Entry::Step(step) => self.step(&step, None, control),
                Entry::Observation(seen) => self.observe(&seen, control).map(drop),
            };
            done.map_err(
                |error| if error.is_interrupt() { error } else { error.at(source, span) },
            )?;
        }
        Ok(warning)
    }
}
