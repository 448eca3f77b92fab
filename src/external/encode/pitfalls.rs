//! The parts of a domain that Fast Downward's translator gets wrong, or refuses, as they stand.

use crate::pddl::{Atom, Model, Node, ObjectId, Rule, SchemaId, Term};
use crate::task::{GroundTask, Mutexes};

/// Whether a rule depends on itself under a universal quantifier. The translator turns that into
/// a double negation, and then finds no strata.
pub fn recurses_under_forall(model: &Model, rule: &Rule) -> bool {
    let is_recursive = |node: &Node| matches!(node, Node::Atom(atom) if model.predicates[atom.predicate].recursive);
    model.predicates[rule.head].recursive
        && rule.body.walk().any(|(part, positive)| match (part.node(), positive) {
            (Node::Forall(_, body), true) | (Node::Exists(_, body), false) => {
                body.walk().any(|(inner, _)| is_recursive(inner.node()))
            }
            _ => false,
        })
}

/// Whether the translator may take `delete` to make up for an add effect in a mutex group,
/// although the action adds the deleted atom again.
///
/// That takes two adds, one of which it believes to be of an atom that holds already, and an
/// instance in which that one and `delete` are the same atom.
pub fn may_feign_mutex(task: &GroundTask, mutexes: &Mutexes, id: SchemaId, delete: &Atom) -> bool {
    let schema = &task.model.schemas[id];
    let adds = || schema.effects.iter().flat_map(|effect| &effect.adds);
    let is_quantified = schema.effects.iter().any(|effect| !effect.variables.is_empty());
    if adds().count() < 2 && !is_quantified {
        return false;
    }
    let conditions = schema.effects.iter().map(|effect| &effect.condition);
    let conditions = || conditions.clone().chain([&schema.precondition]).flat_map(|own| own.walk());
    let has_equality =
        conditions().any(|(part, positive)| positive && matches!(part.node(), Node::Equal(..)));
    // It supposes that both adds are in one group, which makes some of their terms equal.
    let may_be_equated = |term: &Term| has_equality || adds().any(|add| add.terms.contains(term));
    let seems_to_hold = |add: &Atom| {
        conditions().any(|(part, _)| match part.node() {
            Node::Atom(atom) => {
                atom.predicate == add.predicate && atom.terms.iter().all(may_be_equated)
            }
            _ => false,
        })
    };
    let coincides = |add: &Atom, arguments: &[ObjectId]| {
        let value = |term: &Term| match *term {
            Term::Variable(slot) => arguments.get(slot).copied(),
            Term::Object(object) => Some(object),
        };
        let mut pairs = add.terms.iter().map(value).zip(delete.terms.iter().map(value));
        pairs.all(|(left, right)| left.zip(right).is_none_or(|(left, right)| left == right))
    };
    adds().filter(|add| add.predicate == delete.predicate && seems_to_hold(add)).any(|add| {
        let mut instances = task.actions.iter().filter(|action| action.schema == id);
        instances.any(|action| {
            coincides(add, &action.arguments)
                && !mutexes.contradict(action.required.iter().copied())
        })
    })
}
