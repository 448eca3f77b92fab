//! Proving a policy valid.
