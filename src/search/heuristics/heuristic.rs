//! What a search may rely on in an estimate.

use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::pddl::Cost;

/// Estimates what the actions from a state to one goal cost. Preferences are not its concern.
pub trait Heuristic {
    /// Whether no estimate exceeds the cost of a cheapest way.
    fn is_admissible(&self) -> bool;

    /// Whether it gives no estimate only where there is no way.
    fn is_safe(&self) -> bool;

    fn evaluate(&mut self, state: &[Word], control: &Control) -> Result<Option<Cost>>;
}
