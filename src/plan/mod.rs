//! Plans: read from text, checked, and made cheaper.

mod fault;
mod loss;
mod neighbourhood;
pub mod piece;
mod query;
pub mod read;
pub mod shorten;
pub mod validate;
pub mod world;
