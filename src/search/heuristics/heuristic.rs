//! What a search may rely on in an estimate.

use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::pddl::Cost;
use crate::task::ActionId;

/// Estimates what the actions from a state to one goal cost. Preferences are not its concern.
pub trait Heuristic {
    /// Whether no estimate exceeds the cost of a cheapest way.
    fn is_admissible(&self) -> bool;

    /// Whether it gives no estimate only where there is no way.
    fn is_safe(&self) -> bool;

    fn evaluate(&mut self, state: &[Word], control: &Control) -> Result<Option<Cost>>;

    /// The same for a state of a search. It may build on what it found for the parent.
    fn evaluate_in(
        &mut self,
        state: &[Word],
        _: Lineage,
        control: &Control,
    ) -> Result<Option<Cost>> {
        self.evaluate(state, control)
    }

    /// Its estimate of the state with this number, if it has [`surplus`](Self::surplus)es for it.
    fn recall(&mut self, _state: usize) -> Option<Cost> {
        None
    }

    /// By how much a way that begins with `action` exceeds the recalled estimate, at least.
    fn surplus(&self, _action: ActionId) -> Cost {
        0
    }
}

/// The number of a state in one search, and that of a state from which an action leads to it.
#[derive(Clone, Copy)]
pub struct Lineage {
    pub state: usize,
    pub parent: Option<(usize, ActionId)>,
}
