//! The driver for actions that can fail.
