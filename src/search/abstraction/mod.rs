//! Abstractions of the product. Every real step is a step of an abstraction too, so what is
//! impossible there is impossible, and what is far there is at least as far.
//!
//! [`pairs`] finds the facts that never hold together. A [`projection`] looks only at the facts and
//! factors of a [`pattern`]; [`refinement`] grows patterns by the [`flaws`] of their plans. The
//! [`prover`] uses both for proofs and [`dead_ends`], and the heuristics use the same [`table`]s.

// Each module uses only those above it.
mod pairs;

pub mod subject;
pub mod symmetry;

pub mod pattern;

mod view;

mod projection;

pub mod table;

pub mod dead_ends;
pub mod distances;
mod flaws;

pub mod refinement;

pub mod proof;

pub mod prover;
