//! A loaded task, its states and its groundings.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;

use super::state::State;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::check::read::read;
use crate::check::validate::validate;
use crate::diagnosis::diagnose;
use crate::logic::{self};
use crate::pddl::{self, Model, Snapshot};
use crate::preferences;
use crate::task::{Extras, GroundTask};

/// A domain and a problem. It is grounded by the first run that needs it, and never again.
///
/// Clones share the grounding, and runs may go on in several threads at once.
#[derive(Clone)]
pub struct Task {
    pub(crate) model: Arc<Model>,
    /// The one from `:init`, and the latest from a state that this does not cover.
    groundings: Arc<Mutex<[Option<Arc<GroundTask>>; 2]>>,
}

impl Task {
    /// Reads a domain file and a problem file.
    pub fn from_files(domain: impl AsRef<Path>, problem: impl AsRef<Path>) -> Result<Self> {
        Self::from_sources(&Source::read(domain.as_ref())?, &Source::read(problem.as_ref())?)
    }

    /// Reads a domain and a problem from text.
    pub fn parse(domain: &str, problem: &str) -> Result<Self> {
        Self::from_sources(&Source::new("domain", domain)?, &Source::new("problem", problem)?)
    }

    pub(crate) fn from_sources(domain: &Arc<Source>, problem: &Arc<Source>) -> Result<Self> {
        pddl::parse(domain, problem).map(Self::of)
    }

    pub(crate) fn of(model: Model) -> Self {
        Self { model: model.into(), groundings: Arc::default() }
    }

    /// What was odd about the files, such as a type that is not declared.
    pub fn warnings(&self) -> Vec<String> {
        self.model.warnings.iter().map(Error::to_string).collect()
    }

    /// The problem's `:init`.
    pub fn initial_state(&self) -> State {
        State { model: self.model.clone(), snapshot: self.model.init.clone() }
    }

    /// The state in which exactly these atoms hold, as if they were the problem's `:init`.
    /// Fluents keep their initial values, unless an entry such as `(= (charge) 40)` sets one.
    pub fn state<S: AsRef<str>>(&self, atoms: impl IntoIterator<Item = S>) -> Result<State> {
        let mut snapshot = Snapshot { atoms: Vec::new(), values: self.model.init.values.clone() };
        for text in atoms {
            pddl::parse_fact(&self.model, &Source::new("state", text.as_ref())?, &mut snapshot)?;
        }
        Ok(State { model: self.model.clone(), snapshot })
    }

    /// The state after some steps, each written `(name object …)`. Fails if one does not apply.
    pub fn state_after<S: AsRef<str>>(&self, state: &State, steps: &[S]) -> Result<State> {
        self.check_owns(&state.model)?;
        let text: Vec<_> = steps.iter().map(AsRef::as_ref).collect();
        let (steps, goal, control) = (
            read(&Source::new("steps", &text.join("\n"))?)?,
            logic::Goal::default(),
            Control::default(),
        );
        let execution = validate(&self.model, &state.snapshot, &goal, &steps, &control)?;
        match execution.fault {
            Some(fault) => {
                let next = steps.get(execution.world.now());
                Err(Error::input(diagnose(&execution.world, None, &goal, &fault, next)?.message))
            }
            None => Ok(State { model: self.model.clone(), snapshot: execution.world.snapshot() }),
        }
    }

    pub(super) fn check_owns(&self, model: &Arc<Model>) -> Result<()> {
        if Arc::ptr_eq(&self.model, model) {
            Ok(())
        } else {
            Err(Error::input("the goal or state belongs to another task"))
        }
    }

    /// A ground task that covers `start` and `goal`, and `start` as a state of it.
    pub(crate) fn grounded(
        &self,
        start: &Snapshot,
        goal: &logic::Goal,
        control: &Control,
    ) -> Result<(Arc<GroundTask>, Vec<Word>)> {
        let extras =
            Extras::of(goal.formulas().chain(&preferences::formulas(&self.model)), control)?;
        // The lock is not held while grounding, so that no run waits past its own limits.
        let cache = || self.groundings.lock().unwrap_or_else(PoisonError::into_inner);
        let fits = |known: &Arc<GroundTask>| {
            known.extras.covers(&extras) && known.extras.is_empty() == extras.is_empty()
        };
        let [mut shared, own] = cache().clone().map(|known| known.filter(fits));
        if shared.is_none() && has_statics_of_init(&self.model, start) {
            let fresh = GroundTask::ground(self.model.clone(), extras.clone(), control)?;
            shared = Some(cache()[0].insert(Arc::new(fresh)).clone());
        }
        for known in shared.into_iter().chain(own) {
            let is_init = *start == known.model.init;
            if let Some(state) =
                if is_init { Some(known.init.clone()) } else { known.state_of(start)? }
            {
                return Ok((known, state));
            }
        }
        control.mark("grounded again");
        // Its memory is needed for the new one.
        cache()[1] = None;
        let model = Model { init: start.clone(), ..Model::clone(&self.model) };
        let own = Arc::new(GroundTask::ground(Arc::new(model), extras, control)?);
        cache()[1] = Some(own.clone());
        let state = own.init.clone();
        Ok((own, state))
    }
}

/// If not, the grounding from `:init` cannot cover `state`.
fn has_statics_of_init(model: &Model, state: &Snapshot) -> bool {
    let statics = |state| {
        let Snapshot { atoms, .. }: &Snapshot = state;
        FxHashSet::from_iter(
            atoms.iter().filter(|atom| model.predicates[atom.predicate].is_static()),
        )
    };
    *state == model.init || statics(state) == statics(&model.init)
}
