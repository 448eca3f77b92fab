//! Verdicts and optima against exhaustive search, on random lifted tasks.

mod exhaustive;
mod external;
pub mod generate;
mod histories;
mod loops;
mod plans;
mod policies;
mod proofs;
mod space;
mod tableau;
mod trial;
