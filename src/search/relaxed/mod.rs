//! The delete relaxation of the product as an AND/OR graph, and exploring it.

pub mod additive;
pub mod draft;
pub mod exploration;
pub mod factoring;
pub mod graph;
mod numbering;
pub mod regression;
pub mod relaxation;
mod subgoaling;
