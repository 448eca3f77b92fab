//! Typed lists, and the hierarchy of types.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::definition::Definition;
use super::model::Model;
use super::sexpr::Sexp;
use super::term::{Type, TypeId};
use crate::base::error::Result;

/// Each warning looks for a near name among all types, so there are only so many.
const MAX_UNDECLARED_WARNINGS: usize = 20;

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
                check_dash(list.last().map(|last| last.0), item)?;
                list.push((item, None));
                continue;
            }
        };
        list[untyped..].iter_mut().for_each(|entry| entry.1 = Some(kind));
        untyped = list.len();
    }
    Ok(list)
}

/// In `?s- spot`, the dash has become a part of the variable's name.
fn check_dash(before: Option<Sexp<'_>>, item: Sexp<'_>) -> Result<()> {
    let is_joined = |word: &str| word.starts_with('?') && word.ends_with('-');
    match before.filter(|before| is_joined(before.word_or_empty())) {
        Some(variable) if !item.word_or_empty().starts_with('?') => {
            let name = variable.word_or_empty();
            let error = variable.error(format!("the `-` of `{name}` is joined to the variable"));
            Err(error.help(format!("write `{} -`, with a space", name.trim_end_matches('-'))))
        }
        _ => Ok(()),
    }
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

pub fn known_types(model: &Model, kind: Option<Sexp<'_>>) -> Result<Vec<TypeId>> {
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

/// Declares the types, and returns the direct supertypes of each.
pub fn read_types(
    model: &mut Model,
    domain: &Definition<'_>,
    problem: &Definition<'_>,
) -> Result<Vec<Vec<TypeId>>> {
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
    declare_used(model, domain, problem)?;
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
    if let Some(&(item, _, parent)) = cyclic {
        let (name, parent) = (item.word_or_empty(), &model.types.names()[parent]);
        let warning =
            item.error(format!("the type `{name}` is its own supertype, through `{parent}`"));
        model.warn(Some(warning.help("the types of this cycle all have the same objects")));
    }
    Ok(parents)
}

/// Declares the types that objects and variables have, but `:types` does not list.
fn declare_used(
    model: &mut Model,
    domain: &Definition<'_>,
    problem: &Definition<'_>,
) -> Result<()> {
    let mut used = Vec::new();
    for section in domain.sections(":constants").chain(problem.sections(":objects")) {
        used.extend(typed_list(section.rest())?.into_iter().filter_map(|(_, kind)| kind));
    }
    let sections = [":predicates", ":functions", ":derived", ":action", ":constraints", ":goal"];
    let sections =
        sections.into_iter().flat_map(|own| domain.sections(own).chain(problem.sections(own)));
    for list in sections.filter(|own| own.may_mention("?")).flat_map(Sexp::descendants) {
        let (mut items, mut follows_variable) = (list.items(), false);
        while let Some(item) = items.next() {
            let word = item.word_or_empty();
            if follows_variable && word.starts_with('-') {
                used.extend(if word == "-" { items.next() } else { Some(item) });
            }
            follows_variable = word.starts_with('?');
        }
    }
    used.dedup_by_key(|kind| kind.span());
    let declared = model.types.len();
    // What is no type at all gets its error where it is read.
    for (item, name) in used.into_iter().flat_map(alternatives).flatten() {
        let is_new = model.types.find(name).is_none() && !name.starts_with('?');
        if is_new && model.types.declare(name, Arc::default()) < declared + MAX_UNDECLARED_WARNINGS
        {
            let warning = item.error(format!("the type `{name}` is not declared"));
            let warning = warning.label("read as a type of its own");
            model.warn(Some(warning.suggest(name, &model.types.names()[..declared])));
        }
    }
    Ok(())
}

pub fn with_supertypes(parents: &[Vec<TypeId>], mut pending: Vec<TypeId>) -> FxHashSet<TypeId> {
    let mut found = FxHashSet::default();
    while let Some(kind) = pending.pop() {
        if found.insert(kind) {
            pending.extend(&parents[kind]);
        }
    }
    found
}
