//! Why there is no policy.

use super::dead_ends::DeadEnds;
use super::export::changes;
use crate::automaton::Product;
use crate::base::error::Error;
use crate::check::policy::{Kind, outcome_in_words};
use crate::task::ActionId;

/// The steps before a mishap that are named.
const MAX_STEPS: usize = 12;

pub enum Refusal {
    /// No execution meets the goal, whatever its outcomes.
    NoLuck,
    /// One of so many steps does, but it cannot be relied on.
    Unreliable { steps: usize, mishap: Option<Mishap> },
}

/// An outcome that may happen in the lucky execution, and after which there is no policy.
pub struct Mishap {
    /// The steps up to the one that has the outcome.
    steps: Vec<String>,
    changes: Vec<String>,
    is_fatal: bool,
}

impl Refusal {
    /// The last doomed step is the nearest to the cause, as earlier ones may be doomed only by it.
    pub(super) fn along(product: &Product<'_>, dead_ends: &DeadEnds, lucky: &[ActionId]) -> Self {
        let (task, mut state, mut next) = (product.task, product.start.clone(), Vec::new());
        let mut last = None;
        for (at, &hope) in lucky.iter().enumerate() {
            for other in task.outcomes(hope).filter(|&own| own != hope) {
                if let Some(doom) = dead_ends.doom(product, &state, other) {
                    last = Some((
                        at,
                        changes(task, other, &state, &doom.region.witness),
                        doom.is_fatal,
                    ));
                }
            }
            product.outcome(&state, hope, &mut next);
            std::mem::swap(&mut state, &mut next);
        }
        let mishap = last.map(|(at, changes, is_fatal)| {
            let steps = lucky[..=at].iter().map(|&own| task.action_name(own)).collect();
            Mishap { steps, changes, is_fatal }
        });
        Self::Unreliable { steps: lucky.len(), mishap }
    }

    pub fn blame(self, kind: Kind) -> Error {
        let Self::Unreliable { steps, mishap } = self else {
            return Error::input("there is no policy: not even a lucky execution meets the goal");
        };
        let (kind, plural) = (kind.name(), if steps == 1 { "" } else { "s" });
        let cause = mishap.map_or_else(
            || "Whatever is done, the outcomes can make an execution loop or fail".into(),
            |mishap| mishap.describe(kind),
        );
        Error::input(format!(
            "there is no {kind} policy, though a lucky execution of {steps} step{plural} meets \
             the goal.\n{cause}"
        ))
    }
}

impl Mishap {
    fn describe(self, kind: &str) -> String {
        let Self { mut steps, changes, is_fatal } = self;
        let (number, action) = (steps.len(), steps.pop().unwrap_or_default());
        if steps.len() > MAX_STEPS {
            steps.splice(..steps.len() - MAX_STEPS, ["…".into()]);
        }
        let lead = match steps[..] {
            [] => "Its".into(),
            _ => format!("After {}, its", steps.join(" ")),
        };
        let result = match is_fatal {
            true => "That violates the goal".into(),
            false => format!("From there no {kind} policy meets the goal"),
        };
        let outcome = outcome_in_words(changes);
        format!("{lead} step {number}, {action}, has an outcome {outcome}.\n{result}")
    }
}
