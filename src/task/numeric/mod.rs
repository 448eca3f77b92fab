//! Numeric fluents of the ground task.
//!
//! Each comparison is a derived fact, a [`Test`], so conditions and automata see only facts. The
//! values of the variables follow the facts in a state.

mod amount;
mod effects;
mod objective;
mod table;
pub mod value;

pub use amount::{Amount, VariableId};
pub(super) use effects::Draft;
pub use effects::{Assignment, NumericEffects, Surcharge};
pub use objective::Objective;
pub(super) use objective::Weights;
pub use table::{Numbers, Test};
