//! Loops against exhaustive search.
