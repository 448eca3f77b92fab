//! A short search from a state back to states that are solved already.
