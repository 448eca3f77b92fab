//! Objects, predicates and functions.

use super::definition::Definition;
use super::model::{Function, Model, Predicate};
use super::sexpr::Sexp;
use super::term::{ObjectId, Type, TypeId};
use super::types::{known_types, read_types, with_supertypes};
use crate::base::error::Result;

pub use super::types::{typed_list, variable_type};

pub const TOTAL_COST: &str = "total-cost";

pub fn read(model: &mut Model, domain: &Definition<'_>, problem: &Definition<'_>) -> Result<()> {
    let parents = read_types(model, domain, problem)?;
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
