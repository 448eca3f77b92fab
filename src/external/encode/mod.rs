//! A subproblem, or the whole task, as a task without a temporal goal.
//!
//! An [`Encoding`] says what is added to the domain: facts, a precondition and effects for every
//! action, perhaps a bookkeeping action, and a goal. [`pddl`] and [`sas`] write it out.

// Each module uses only those above it.
mod encoding;

mod monitor;

mod subproblem;

mod plain;

pub mod names;

mod types;

mod numbers;

mod pitfalls;

mod flatten;

mod conditions;

mod style;

mod actions;

mod lifted;

mod additions;

pub mod pddl;

mod variables;

mod sas_blocks;

pub mod sas;

pub use encoding::Encoding;
pub use style::Style;
pub use subproblem::Monitoring;
