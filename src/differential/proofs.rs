//! Provers and heuristics against exhaustive search.
