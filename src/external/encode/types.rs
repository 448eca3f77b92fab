//! The model's types, which are sets of objects, as a PDDL hierarchy.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::names::Namespace;
use crate::pddl::{Formula, Model, Node, ObjectId, Type, Variable};

/// How a type is written.
pub enum Written {
    Declared {
        name: String,
        parent: String,
    },
    /// One that fits into no tree, such as an `either`, is a static predicate.
    Predicate {
        name: String,
        members: Vec<ObjectId>,
    },
}

pub struct Hierarchy {
    /// It stands for `object`, so that no variable ranges over the objects that monitors add.
    pub root: String,
    /// By the type's name in the model, for each type of some variable. `object` is not listed.
    pub types: BTreeMap<String, Written>,
    /// The most specific declared type of each object.
    pub of_object: Vec<String>,
}

impl Hierarchy {
    pub fn new(model: &Model, taken: &mut Namespace) -> Self {
        let mut used: Vec<&Arc<Type>> = variables(model).map(|variable| &variable.kind).collect();
        used.sort_by_key(|kind| (Reverse(kind.members.len()), &kind.name));
        used.dedup_by_key(|kind| &kind.name);
        let root = taken.fresh("thing");
        let of_object = vec![root.clone(); model.objects.len()];
        let mut this = Self { root, types: BTreeMap::new(), of_object };
        for kind in used.into_iter().filter(|kind| kind.name != "object") {
            let mut parents = kind.members.iter().map(|&object| &this.of_object[object]);
            let parent = parents.next().unwrap_or(&this.root).clone();
            let (fits, mut name) =
                (parents.all(|other| *other == parent), taken.portable(&kind.name));
            // FF and its descendants make a predicate of each type.
            if model.predicate(&name).is_some() {
                name = taken.fresh(&name);
            }
            let written = if fits {
                kind.members.iter().for_each(|&object| this.of_object[object].clone_from(&name));
                Written::Declared { name, parent }
            } else {
                let name = taken.fresh(&format!("is_{name}"));
                Written::Predicate { name, members: kind.members.clone() }
            };
            this.types.insert(kind.name.clone(), written);
        }
        this
    }

    /// The variables as a typed list, and the atoms that must hold for them besides.
    pub fn declare(&self, variables: &[Variable]) -> (String, Vec<String>) {
        let (mut list, mut tests) = (Vec::new(), Vec::new());
        for Variable { slot, kind } in variables {
            let kind = match self.types.get(&kind.name) {
                Some(Written::Declared { name, .. }) => name,
                Some(Written::Predicate { name, .. }) => {
                    tests.push(format!("({name} ?v{slot})"));
                    &self.root
                }
                None => &self.root,
            };
            list.push(format!("?v{slot} - {kind}"));
        }
        (list.join(" "), tests)
    }
}

fn variables(model: &Model) -> impl Iterator<Item = &Variable> {
    fn quantified(formula: &Formula) -> impl Iterator<Item = &Variable> {
        formula.walk().flat_map(|(part, _)| match part.node() {
            Node::Forall(variables, _) | Node::Exists(variables, _) => &variables[..],
            _ => &[],
        })
    }
    let schemas = model.schemas.iter().map(|schema| (&schema.parameters, &schema.precondition));
    let effects = model.schemas.iter().flat_map(|schema| &schema.effects);
    let effects = effects.map(|effect| (&effect.variables, &effect.condition));
    let rules = model.rules.iter().map(|rule| (&rule.parameters, &rule.body));
    let updates = model.schemas.iter().flat_map(|schema| &schema.updates);
    let updates = updates.map(|update| (&update.variables, &update.condition));
    let scopes = schemas.chain(effects).chain(updates).chain(rules);
    scopes.flat_map(|(own, formula)| own.iter().chain(quantified(formula)))
}
