//! Plans: read from text, checked, and made cheaper.

mod neighbourhood;
pub mod read;
pub mod shorten;
pub mod validate;
mod world;
