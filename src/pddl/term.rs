//! Objects, types, variables and atoms.

use std::sync::Arc;

use crate::base::deep;
use crate::base::ids::ids;

ids! {
    ObjectId;
    TypeId;
    PredicateId;
    FunctionId;
    SchemaId;
}

/// A declared type, or an `(either …)` of several.
#[derive(Debug, Default)]
pub struct Type {
    pub name: String,
    /// Its objects and those of its subtypes, in order of declaration.
    pub members: Vec<ObjectId>,
}

impl Type {
    pub fn new(name: String, mut members: Vec<ObjectId>) -> Arc<Self> {
        members.sort_unstable();
        members.dedup();
        Arc::new(Self { name, members })
    }

    pub fn contains(&self, object: ObjectId) -> bool {
        self.members.binary_search(&object).is_ok()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// A position in the binding. No two variables of one action, rule or goal share a slot.
    Variable(usize),
    Object(ObjectId),
}

impl Term {
    #[inline]
    pub fn value(self, binding: &[ObjectId]) -> ObjectId {
        match self {
            Self::Variable(slot) => binding[slot],
            Self::Object(object) => object,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub slot: usize,
    pub kind: Arc<Type>,
}

/// The object in each variable's slot.
pub type Binding = Vec<ObjectId>;

/// Calls `visit` for each way of binding `variables`, until it returns `Ok(false)`.
/// Returns whether it went through all of them.
pub fn each_binding<E>(
    variables: &[Variable],
    binding: &mut Binding,
    visit: &mut impl FnMut(&mut Binding) -> Result<bool, E>,
) -> Result<bool, E> {
    let Some((first, rest)) = variables.split_first() else {
        return visit(binding);
    };
    if binding.len() <= first.slot {
        binding.resize(first.slot + 1, ObjectId::default());
    }
    for &object in &first.kind.members {
        binding[first.slot] = object;
        if !deep(|| each_binding(rest, binding, visit))? {
            return Ok(false);
        }
    }
    Ok(true)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    pub predicate: PredicateId,
    pub terms: Vec<Term>,
}

impl Atom {
    /// Writes the arguments into `buffer`, and returns them.
    #[inline]
    pub fn bind<'b>(&self, binding: &[ObjectId], buffer: &'b mut Vec<ObjectId>) -> &'b [ObjectId] {
        buffer.clear();
        buffer.extend(self.terms.iter().map(|term| term.value(binding)));
        buffer
    }
}
