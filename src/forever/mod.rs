//! The driver for plans that never end.
