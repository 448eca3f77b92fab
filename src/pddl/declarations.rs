//! Types, objects, predicates and functions.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::definition::Definition;
use super::model::{Function, Model, Predicate};
use super::sexpr::Sexp;
use super::term::{ObjectId, Type, TypeId};
use crate::base::error::Result;

/// An item of a typed list, and what follows its `-`.
pub type Typed<'a> = (Sexp<'a>, Option<Sexp<'a>>);

pub fn typed_list<'a>(mut items: impl Iterator<Item = Sexp<'a>>) -> Result<Vec<Typed<'a>>> {
    let (mut list, mut untyped) = (Vec::<Typed<'a>>::new(), 0);
    while let Some(item) = items.next() {
        let kind = match item.word() {
            Some("-") => items.next().ok_or_else(|| item.error("expected a type after `-`"))?,
            // `?x -block`, which no name can be confused with.
            Some(word) if word.starts_with('-') => item,
            _ => {
                list.push((item, None));
                continue;
            }
        };
        list[untyped..].iter_mut().for_each(|entry| entry.1 = Some(kind));
        untyped = list.len();
    }
    Ok(list)
}

/// The names in `type` or `(either type …)`.
fn alternatives(kind: Sexp<'_>) -> Result<Vec<(Sexp<'_>, &str)>> {
    let items = match kind.head() {
        Some("either") => kind.rest().collect(),
        _ => vec![kind],
    };
    let name = |item| Ok((item, Sexp::expect_word(item, "a type")?.trim_start_matches('-')));
    items.into_iter().map(name).collect()
}

fn known_types(model: &Model, kind: Option<Sexp<'_>>) -> Result<Vec<TypeId>> {
    let Some(kind) = kind else {
        return Ok(vec![Model::ANY]);
    };
    let find = |(item, name): (Sexp<'_>, &str)| {
        let unknown =
            || item.error(format!("unknown type `{name}`")).suggest(name, model.types.names());
        model.types.find(name).map(TypeId::new).ok_or_else(unknown)
    };
    alternatives(kind)?.into_iter().map(find).collect()
}

/// The type of a variable. An `either` becomes a type of its own.
pub fn variable_type(model: &Model, kind: Option<Sexp<'_>>) -> Result<Arc<Type>> {
    let kinds = known_types(model, kind)?;
    if let [single] = kinds[..] {
        return Ok(model.types[single].clone());
    }
    let names: Vec<_> = kinds.iter().map(|&kind| model.types.names()[kind].as_str()).collect();
    let name = format!("(either {})", names.join(" "));
    Ok(Type::new(name, kinds.iter().flat_map(|&kind| model.types[kind].members.clone()).collect()))
}

pub const TOTAL_COST: &str = "total-cost";

pub fn read(model: &mut Model, domain: &Definition<'_>, problem: &Definition<'_>) -> Result<()> {
    let parents = read_types(model, domain)?;
    let objects = domain.sections(":constants").chain(problem.sections(":objects"));
    read_objects(model, objects, &parents)?;
    for declaration in domain.sections(":predicates").flat_map(Sexp::rest) {
        let (name, arity) = signature(model, declaration)?;
        let id = model.predicates.declare(name, Predicate { arity, ..Predicate::default() });
        if model.predicates[id].arity != arity {
            let message =
                format!("`{name}` is declared twice, with different numbers of arguments");
            return Err(declaration.error(message));
        }
    }
    for section in domain.sections(":functions") {
        for (declaration, kind) in typed_list(section.rest())? {
            if let Some(kind) = kind.filter(|kind| !kind.word_or_empty().ends_with("number")) {
                return Err(kind.unsupported("object fluents"));
            }
            let (name, arity) = signature(model, declaration)?;
            model.functions.declare(name, Function { arity, ..Function::default() });
        }
    }
    // Many files use the cost without declaring it.
    model.functions.declare(TOTAL_COST, Function::default());
    Ok(())
}

fn signature<'a>(model: &Model, declaration: Sexp<'a>) -> Result<(&'a str, usize)> {
    let name =
        declaration.head().ok_or_else(|| declaration.error("expected `(NAME ?variable …)`"))?;
    let parameters = typed_list(declaration.rest())?;
    for &(parameter, kind) in &parameters {
        parameter.expect_word("a variable")?;
        known_types(model, kind)?;
    }
    Ok((name, parameters.len()))
}

/// Declares the types, and returns the direct supertypes of each.
fn read_types(model: &mut Model, domain: &Definition<'_>) -> Result<Vec<Vec<TypeId>>> {
    let mut links = Vec::new();
    for section in domain.sections(":types") {
        for (item, parent) in typed_list(section.rest())? {
            let child = model.types.declare(item.expect_word("a type")?, Arc::default());
            for (_, name) in parent.map(alternatives).transpose()?.unwrap_or_default() {
                let parent = model.types.declare(name, Arc::default());
                // `object - object` occurs in published domains.
                if parent != child {
                    links.push((item, TypeId::new(child), TypeId::new(parent)));
                }
            }
        }
    }
    let mut parents = vec![Vec::new(); model.types.len()];
    let mut child_count = vec![0; model.types.len()];
    for &(_, child, parent) in &links {
        parents[child].push(parent);
        child_count[parent] += 1;
    }
    // Peel off types without subtypes. A cycle is never peeled.
    let mut leaves: Vec<_> = TypeId::all(parents.len()).filter(|&t| child_count[t] == 0).collect();
    while let Some(leaf) = leaves.pop() {
        for &parent in &parents[leaf] {
            child_count[parent] -= 1;
            if child_count[parent] == 0 {
                leaves.push(parent);
            }
        }
    }
    let cyclic = links.iter().find(|&&(_, child, parent)| {
        child_count[child] > 0 && with_supertypes(&parents, vec![parent]).contains(&child)
    });
    match cyclic {
        Some(&(item, _, parent)) => {
            let (name, parent) = (item.word_or_empty(), &model.types.names()[parent]);
            Err(item.error(format!("the type `{name}` is its own supertype, through `{parent}`")))
        }
        None => Ok(parents),
    }
}

fn with_supertypes(parents: &[Vec<TypeId>], mut pending: Vec<TypeId>) -> FxHashSet<TypeId> {
    let mut found = FxHashSet::default();
    while let Some(kind) = pending.pop() {
        if found.insert(kind) {
            pending.extend(&parents[kind]);
        }
    }
    found
}

fn read_objects<'a>(
    model: &mut Model,
    sections: impl Iterator<Item = Sexp<'a>>,
    parents: &[Vec<TypeId>],
) -> Result<()> {
    let mut members = vec![Vec::new(); model.types.len()];
    for section in sections {
        let list = typed_list(section.rest())?;
        for group in list.chunk_by(|a, b| a.1.map(Sexp::span) == b.1.map(Sexp::span)) {
            let mut kinds = known_types(model, group[0].1)?;
            kinds.push(Model::ANY);
            let kinds = with_supertypes(parents, kinds);
            for (item, _) in group {
                let name = item.expect_word("an object")?;
                if name.starts_with('?') {
                    return Err(
                        item.error(format!("expected an object, found the variable `{name}`"))
                    );
                }
                // Such a slip would otherwise only make the task unsolvable.
                if model.types.find(name).is_some_and(|kind| !kinds.contains(&TypeId::new(kind))) {
                    let warning = item.error("this object has the name of a type");
                    model.warn(Some(warning.help("put a `-` and spaces before a type")));
                }
                let object = ObjectId::new(model.objects.declare(name, ()));
                kinds.iter().for_each(|&kind| members[kind].push(object));
            }
        }
    }
    for (kind, members) in members.into_iter().enumerate() {
        model.types[kind] = Type::new(model.types.names()[kind].clone(), members);
    }
    Ok(())
}
