//! Goals: the ways to write them, and their direct evaluation on a trace.

pub mod evaluate;
mod goal;
pub mod goal_file;
mod infix;
mod open;
mod read;

pub use goal::{Conjunct, Goal, Reading, too_many_atoms};
pub use infix::vocabulary::AtomMap;
pub use read::{parse, parse_alone};
