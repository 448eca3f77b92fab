//! What is added to a task so that a planner needs to know nothing of automata.

use crate::pddl::PredicateId;
use crate::task::{Expr, FactId, GroundTask, Literal};

/// The literal becomes true if the condition holds. Two that contradict each other never both fire.
pub type Effect = (Expr, Literal);

/// A fact that the task does not have.
pub struct Extra {
    pub predicate: &'static str,
    /// Objects that the task does not have either.
    pub arguments: Vec<String>,
    pub initially: bool,
}

/// A precondition and effects.
#[derive(Default)]
pub struct Addition {
    pub precondition: Expr,
    pub effects: Vec<Effect>,
}

#[derive(Default)]
pub struct Encoding {
    /// The extra facts are numbered from here on, after those of the task.
    pub(super) first_extra: usize,
    pub(super) extras: Vec<Extra>,
    pub(super) every_action: Addition,
    /// If the monitors lag, each way in which the precondition of every action can fail.
    pub(super) violations: Vec<Expr>,
    /// An action that the task does not have.
    pub(super) check: Option<Addition>,
    pub(super) goal: Expr,
    /// Whether it lacks plans, since only a part of some automaton is in it.
    pub is_partial: bool,
    /// Whether it has too many plans, since some automaton is left out.
    pub is_lax: bool,
}

impl Encoding {
    pub(super) fn new(task: &GroundTask) -> Self {
        Self { first_extra: task.facts.len(), ..Self::default() }
    }

    pub(super) fn declare(
        &mut self,
        predicate: &'static str,
        arguments: Vec<String>,
        initially: bool,
    ) -> Literal {
        self.extras.push(Extra { predicate, arguments, initially });
        Literal::new(FactId::new(self.first_extra + self.extras.len() - 1), true)
    }

    /// Planners want a goal that has an atom.
    pub(super) fn with_goal(mut self, goal: Expr) -> Self {
        self.goal = match goal {
            Expr::True => self.declare("always_true", Vec::new(), true).into(),
            Expr::False => self.declare("never_true", Vec::new(), false).into(),
            goal => goal,
        };
        self
    }

    /// Whether an encoding of the whole task needs conditional effects that the domain lacks.
    pub fn adds_conditions(&self, task: &GroundTask) -> bool {
        !self.every_action.effects.is_empty() || records(task).next().is_some()
    }
}

/// The facts that stand for a `did`.
pub fn records(task: &GroundTask) -> impl Iterator<Item = FactId> {
    let predicates = PredicateId::all(task.model.predicates.len());
    predicates.filter(|&own| task.facts.is_record(own)).flat_map(|own| task.facts.of_predicate(own))
}
