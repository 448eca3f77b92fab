//! States as users hold them.

use std::sync::Arc;

use crate::pddl::{FunctionId, Model, Snapshot, number, write};

/// A state of one task.
#[derive(Clone)]
pub struct State {
    pub(super) model: Arc<Model>,
    pub(super) snapshot: Snapshot,
}

impl State {
    /// The atoms that hold, static ones included and derived ones not, each as `(name object …)`.
    pub fn atoms(&self) -> Vec<String> {
        self.snapshot.atoms.iter().map(|atom| write::ground_atom(&self.model, atom)).collect()
    }

    /// The fluents that have a value, each as `(name object …)`, with the nearest float.
    pub fn values(&self) -> Vec<(String, f64)> {
        let names = self.model.functions.names();
        let of_function = |function: FunctionId| {
            self.snapshot.values.of_function(function).map(move |(arguments, value)| {
                (write::call(&self.model, &names[function], arguments), number::to_float(value))
            })
        };
        FunctionId::all(names.len()).flat_map(of_function).collect()
    }
}
