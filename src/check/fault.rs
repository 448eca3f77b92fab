//! Why a plan is invalid, and how to say it.

use super::loss::{Loss, When};
use super::read::Step;
use crate::logic::Goal;
use crate::pddl::{Binding, Formula, Model, write};

/// Steps are counted from zero here, and from one in words.
pub enum Fault {
    /// The step is no action of the task.
    NoSuchAction { step: usize, reason: String },
    /// This conjunct of the precondition is false.
    Precondition { step: usize, condition: Formula, binding: Binding },
    /// The trace does not satisfy the conjunct of the goal with this number.
    Goal { conjunct: usize, loss: Loss },
}

impl Fault {
    /// The step to blame, counted from one. Zero is the initial state.
    pub fn step(&self) -> Option<usize> {
        match self {
            Self::NoSuchAction { step, .. } | Self::Precondition { step, .. } => Some(step + 1),
            Self::Goal { loss, .. } => loss.when.state(),
        }
    }

    /// The ground precondition that is false, or the part of the goal that is lost.
    pub fn condition(&self, model: &Model) -> Option<String> {
        match self {
            Self::NoSuchAction { .. } => None,
            Self::Precondition { condition, binding, .. } => {
                Some(write::formula(model, condition, binding))
            }
            Self::Goal { loss, .. } => Some(loss.piece.text(model)),
        }
    }

    pub fn describe(&self, model: &Model, goal: &Goal, plan: &[Step]) -> String {
        let named = |step: usize| format!("step {} {}", step + 1, plan[step]);
        let condition = self.condition(model).unwrap_or_default();
        let (conjunct, loss) = match self {
            Self::NoSuchAction { step, reason } => return format!("{}: {reason}", named(*step)),
            Self::Precondition { step, .. } => {
                return format!("{} is not applicable: {condition} is false", named(*step));
            }
            Self::Goal { conjunct, loss } => (&goal.conjuncts[*conjunct], loss),
        };
        let (file, line, column) = loss.piece.location();
        let part = format!("{condition} ({file}:{line}:{column})");
        let cause = match &loss.changes[..] {
            [] => String::new(),
            changes => format!(", which makes {}", changes.join(" and ")),
        };
        let end = match plan.len() {
            0 => "in the initial state".into(),
            steps => format!("after step {steps}"),
        };
        match loss.when {
            When::Violated(0) if conjunct.is_bare() => format!(
                "{part} is false in the initial state; to ask for it in the last state, write \
                 `(at end …)` around it"
            ),
            When::Violated(0) => format!("{part} is already lost in the initial state"),
            When::Violated(state) => format!("{part} is lost at {}{cause}", named(state - 1)),
            When::Reopened(state) => format!(
                "{part} is unmet when the plan ends, {end}; it last held before {}{cause}",
                named(state - 1)
            ),
            When::NeverMet => format!("{part} is still unmet when the plan ends, {end}"),
            When::Unknown => format!("{part} does not hold on the trace that ends {end}"),
        }
    }
}
