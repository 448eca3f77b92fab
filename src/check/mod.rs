//! Judging answers on the lifted task. The verdicts share only the parser with the planner.

mod fault;
pub mod lasso;
mod loss;
pub mod piece;
pub mod policy;
mod query;
pub mod read;
pub mod validate;
pub mod world;
