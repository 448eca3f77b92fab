//! Goals as automata.
//!
//! A goal is split into conjuncts, and each becomes a small minimal DFA: a [`Factor`]. The whole
//! DFA is their product and is never built; its state is a few bits behind each domain state.
//! A conjunct whose own DFA is too large is progressed on demand instead.

mod alphabet;
mod bank;
mod buchi;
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
mod omega;
mod partial;
mod product;
mod progression;
mod propositions;
mod relaxed;
mod relevance;
pub mod shape;
mod soft;
mod split;
mod state;
mod strand;
#[cfg(test)]
pub mod tests;
mod vigil;

pub use alphabet::Budget;
pub use buchi::{Buchi, SetId};
pub use emptiness::accept_together;
pub use exact::Translator;
pub use explicit::{Explicit, Size};
pub use factor::{Edge, Factor, FactorId, FactorState, StateId, completions};
pub use monitor::{Monitor, Standing};
pub use partial::PartialState;
pub use product::Product;
pub use progression::Debt;
pub use relevance::promising_actions;
pub use strand::{Spinner, Strand};
pub use vigil::Vigil;
