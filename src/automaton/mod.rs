//! Goals as automata.
//!
//! A goal is split into conjuncts, and each becomes a small minimal DFA: a [`Factor`]. The whole
//! DFA is their product and is never built; its state is a few bits behind each domain state.
//! A conjunct whose own DFA is too large is progressed on demand instead.

mod alphabet;
mod bank;
pub mod dfa;
mod emptiness;
mod exact;
mod explicit;
mod factor;
pub mod guard;
mod joint;
mod lazy;
mod lower;
mod ltlf;
mod minimize;
mod monitor;
mod partial;
mod product;
mod progression;
mod relaxed;
mod relevance;
pub mod shape;
mod soft;
mod split;
mod state;
mod strand;
#[cfg(test)]
pub mod tests;

pub use alphabet::Budget;
pub use emptiness::accept_together;
pub use exact::Translator;
pub use explicit::{Explicit, Size};
pub use factor::{Edge, Factor, FactorId, FactorState, StateId, completions};
pub use monitor::{Monitor, Standing};
pub use partial::{PartialState, Pattern, Restrictions};
pub use product::Product;
pub use relevance::promising_actions;
pub use strand::{Spinner, Strand};
