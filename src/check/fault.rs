//! Why a plan is invalid.

use super::effects::Undefined;
use super::piece::Piece;
use crate::logic::Goal;
use crate::pddl::{Binding, Formula, Model, write};

/// Steps are counted from zero here, and from one in words.
#[derive(Clone)]
pub enum Fault {
    /// The step is no action of the task.
    NoSuchAction { step: usize, reason: String },
    /// This conjunct of the precondition is false.
    Precondition { step: usize, condition: Formula, binding: Binding },
    /// An effect needs a value that there is not.
    Undefined { step: usize, cause: Undefined },
    /// The trace does not satisfy the conjunct of the goal with this number, and perhaps later ones.
    Goal { conjunct: usize },
}

impl Fault {
    /// The step that cannot be taken, counted from zero.
    pub fn step(&self) -> Option<usize> {
        match self {
            Self::NoSuchAction { step, .. }
            | Self::Precondition { step, .. }
            | Self::Undefined { step, .. } => Some(*step),
            Self::Goal { .. } => None,
        }
    }

    /// The ground precondition that is false, or the conjunct of the goal.
    pub fn condition(&self, model: &Model, goal: &Goal) -> Option<String> {
        match self {
            Self::NoSuchAction { .. } | Self::Undefined { .. } => None,
            Self::Precondition { condition, binding, .. } => {
                Some(write::formula(model, condition, binding))
            }
            Self::Goal { conjunct } => Some(Piece::whole(&goal.conjuncts[*conjunct]).text(model)),
        }
    }

    /// The fault in words. `subject` names the step, as in `step 3 (walk hall lab)`.
    pub fn describe(&self, model: &Model, goal: &Goal, subject: &str) -> String {
        let condition = self.condition(model, goal).unwrap_or_default();
        let cause = match self {
            Self::NoSuchAction { reason, .. } => return format!("{subject}: {reason}"),
            Self::Goal { .. } => return format!("{condition} does not hold"),
            Self::Precondition { .. } => format!("{condition} is false"),
            Self::Undefined { cause: Undefined::Fluent(name), .. } => {
                format!("its effect needs {name}, which has no value")
            }
            Self::Undefined { cause: Undefined::Division(name), .. } => {
                format!("its effect on {name} divides by zero")
            }
        };
        format!("{subject} is not applicable: {cause}")
    }
}
