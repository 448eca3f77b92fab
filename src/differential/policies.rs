//! Policies against exhaustive search.
