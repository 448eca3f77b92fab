//! A loaded task, and the goals and states that belong to it.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::options::Options;
use super::outcome::Outcome;
use super::run::Run;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::check::read::read;
use crate::check::validate::validate;
use crate::diagnosis::diagnose;
use crate::logic::{self, AtomMap};
use crate::pddl::{self, Model, Snapshot, write};
use crate::task::{Extras, GroundTask};

/// A domain and a problem. It is grounded by the first run that needs it, and never again.
///
/// Clones share the grounding, and runs may go on in several threads at once.
#[derive(Clone)]
pub struct Task {
    pub(crate) model: Arc<Model>,
    ground: Arc<Mutex<Option<Arc<GroundTask>>>>,
}

/// What a plan for one task has to satisfy, that task's `:constraints` included.
#[derive(Clone)]
pub struct Goal {
    model: Arc<Model>,
    goal: logic::Goal,
}

/// A state of one task.
#[derive(Clone)]
pub struct State {
    pub(super) model: Arc<Model>,
    pub(super) snapshot: Snapshot,
}

/// The result of [`Task::validate`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Validity {
    /// Every step applies, and the trace satisfies the goal.
    #[non_exhaustive]
    Valid {
        /// The summed action costs.
        cost: u64,
    },
    /// It is not a plan.
    #[non_exhaustive]
    Invalid {
        /// Why not, in words.
        reason: String,
    },
}

impl State {
    /// The atoms that hold, static ones included and derived ones not, each as `(name object …)`.
    pub fn atoms(&self) -> Vec<String> {
        self.snapshot.atoms.iter().map(|atom| write::ground_atom(&self.model, atom)).collect()
    }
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
        Ok(Self { model: Arc::new(pddl::parse(domain, problem)?), ground: Arc::default() })
    }

    /// What was odd about the files, such as preferences, which are ignored.
    pub fn warnings(&self) -> Vec<String> {
        self.model.warnings.iter().map(Error::to_string).collect()
    }

    /// The problem's own `:goal`.
    pub fn problem_goal(&self) -> Result<Goal> {
        Ok(Goal { model: self.model.clone(), goal: logic::Goal::new(&self.model, None)? })
    }

    /// Another goal, in infix or PDDL syntax.
    pub fn goal(&self, formula: &str) -> Result<Goal> {
        let (formula, _) =
            logic::parse(&self.model, &Source::new("goal", formula)?, &AtomMap::default())?;
        Ok(Goal { model: self.model.clone(), goal: logic::Goal::new(&self.model, Some(formula))? })
    }

    /// The problem's `:init`.
    pub fn initial_state(&self) -> State {
        State { model: self.model.clone(), snapshot: self.model.init.clone() }
    }

    /// The state in which exactly these atoms hold, as if they were the problem's `:init`.
    pub fn state<S: AsRef<str>>(&self, atoms: impl IntoIterator<Item = S>) -> Result<State> {
        let atom = |text: S| pddl::parse_atom(&self.model, &Source::new("state", text.as_ref())?);
        let atoms = atoms.into_iter().map(atom).collect::<Result<_>>()?;
        let snapshot = Snapshot { atoms, values: self.model.init.values.clone() };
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

    /// Plans from the problem's initial state. A limit or a cancellation is a
    /// [`Status`](crate::Status), not an error.
    pub fn solve(&self, goal: &Goal, options: &Options) -> Result<Outcome> {
        self.solve_from(&self.initial_state(), goal, options)
    }

    /// Plans from another state, at which the goal's trace begins.
    ///
    /// Only a state with other static atoms, or with an atom that no actions can reach from
    /// `:init`, needs a grounding of its own.
    pub fn solve_from(&self, start: &State, goal: &Goal, options: &Options) -> Result<Outcome> {
        self.check_owns(&start.model)?;
        self.check_owns(&goal.model)?;
        let (control, mut outcome) =
            (Control::start(options.supervision.clone()), Outcome::default());
        Run { task: self, start: &start.snapshot, goal: &goal.goal, options, control: &control }
            .execute(&mut outcome)?;
        Ok(outcome)
    }

    /// Checks the text of any planner's plan file, from the problem's initial state.
    pub fn validate(&self, goal: &Goal, plan: &str) -> Result<Validity> {
        self.check_owns(&goal.model)?;
        let (steps, control) = (read(&Source::new("plan", plan)?)?, Control::default());
        let execution = validate(&self.model, &self.model.init, &goal.goal, &steps, &control)?;
        Ok(match execution.fault {
            Some(fault) => {
                let (world, init) = (&execution.world, Some(&self.model.init));
                let diagnosis = diagnose(world, init, &goal.goal, &fault, steps.get(world.now()))?;
                Validity::Invalid { reason: diagnosis.message }
            }
            None => Validity::Valid { cost: execution.cost },
        })
    }

    fn check_owns(&self, model: &Arc<Model>) -> Result<()> {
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
        let extras = Extras::of(goal.formulas(), control)?;
        // The lock is not held while grounding, so that no run waits past its own limits.
        let cache = || self.ground.lock().unwrap_or_else(PoisonError::into_inner);
        let fits = |known: &Arc<GroundTask>| {
            known.extras.covers(&extras) && known.extras.is_empty() == extras.is_empty()
        };
        let known = cache().clone().filter(fits);
        let shared = match known {
            Some(shared) => shared,
            None => {
                let fresh = GroundTask::ground(self.model.clone(), extras.clone(), control)?;
                cache().insert(Arc::new(fresh)).clone()
            }
        };
        if let Some(state) = if *start == self.model.init {
            Some(shared.init.clone())
        } else {
            shared.state_of(start)?
        } {
            return Ok((shared, state));
        }
        let model = Model { init: start.clone(), ..Model::clone(&self.model) };
        let own = GroundTask::ground(Arc::new(model), extras, control)?;
        let state = own.init.clone();
        Ok((Arc::new(own), state))
    }
}
