//! The scale on which loops count their [work](super::control::Control::charge).
//!
//! One unit is a visit to an operator of the relaxed graph, a few nanoseconds. The other figures
//! are rough multiples of that. They decide how effort is shared out and how often limits are
//! looked at, and never what an answer is.

/// Reading an item of a list.
pub const ITEM: usize = 2;
/// Comparing it with something.
pub const COMPARISON: usize = 4;
/// Testing a short condition, such as whether an action applies.
pub const TEST: usize = 8;
/// A look-up in a hash table.
pub const LOOKUP: usize = 10;
/// An allocation, or a turn in a priority queue.
pub const ALLOCATION: usize = 20;
/// Building a small expression or a list.
pub const EXPRESSION: usize = 50;
/// Hashing and storing a state of a search.
pub const STATE: usize = 60;
/// Building a record of several parts, or a join order for one atom.
pub const RECORD: usize = 100;
/// Listing the applicable actions and filing them, or writing one out.
pub const EXPANSION: usize = 200;
/// An operation on small BDDs.
pub const BDD: usize = 500;
/// Finding an edge of an automaton.
pub const EDGE: usize = 2_000;
/// Turning its guard into an expression.
pub const GUARD: usize = 5_000;
