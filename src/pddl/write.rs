//! The lifted model back to PDDL text.

use super::model::{GroundAtom, Model, ObjectId};

/// `(name object …)`, as atoms and plan steps are written.
pub fn call(model: &Model, name: &str, arguments: &[ObjectId]) -> String {
    let mut text = format!("({name}");
    for &argument in arguments {
        text.push(' ');
        text.push_str(&model.objects.names()[argument]);
    }
    text + ")"
}

pub fn ground_atom(model: &Model, atom: &GroundAtom) -> String {
    call(model, &model.predicates.names()[atom.predicate], &atom.arguments)
}
