//! Policies as users get them.

use std::fmt;

/// A policy that has been proved valid. `Display` lists it for people.
#[derive(Clone, Debug)]
pub struct Policy {}

impl Policy {
    pub(crate) fn json(&self) -> serde_json::Value {
        todo!()
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        todo!()
    }
}
