//! Judging answers on the lifted task. The verdicts share only the parser with the planner.

pub mod chronicle;
mod conditions;
pub mod course;
pub mod effects;
mod fault;
pub mod lasso;
pub mod piece;
pub mod policy;
mod query;
pub mod read;
pub mod score;
pub mod step;
pub mod validate;
pub mod world;
