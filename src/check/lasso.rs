//! Judging a prefix and a loop.
