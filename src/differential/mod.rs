//! Verdicts and optima against exhaustive search, on random lifted tasks.

mod external;
mod histories;
mod loops;
mod policies;
mod proofs;
