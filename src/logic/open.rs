//! The model of a goal in PDDL form that belongs to no task.

use crate::base::deep;
use crate::base::error::Result;
use crate::pddl::sexpr::Sexp;
use crate::pddl::{Arithmetic, CONNECTIVES, Comparator, Function, Model, Predicate};

/// Declares every predicate, function and object that `formula` names.
pub fn declare(model: &mut Model, formula: Sexp<'_>) -> Result<()> {
    let Some(head) = formula.head() else { return Ok(()) };
    let names_only = !formula.rest().any(Sexp::is_list);
    let has_number = formula.rest().any(|side| matches!(side.number(), Ok(Some(_))));
    match head {
        "forall" | "exists" => {
            return Err(formula.error("a quantifier needs a domain and a problem"));
        }
        "did" => formula.rest().for_each(|action| _ = declare_objects(model, action)),
        _ if Comparator::named(head).is_some() && (head != "=" || has_number || !names_only) => {
            formula.rest().for_each(|side| declare_functions(model, side));
        }
        _ if names_only && !CONNECTIVES.contains(&head) => {
            let arity = declare_objects(model, formula);
            model
                .predicates
                .declare(head, Predicate { arity, fluent: true, ..Predicate::default() });
        }
        _ => formula.rest().try_for_each(|part| deep(|| declare(model, part)))?,
    }
    Ok(())
}

fn declare_functions(model: &mut Model, quantity: Sexp<'_>) {
    match quantity.head().or(quantity.word()) {
        Some(name) if Arithmetic::named(name).is_some() => {
            quantity.rest().for_each(|part| deep(|| declare_functions(model, part)));
        }
        Some(name) if matches!(quantity.number(), Ok(None)) => {
            let arity = declare_objects(model, quantity);
            model.functions.declare(name, Function { arity, fluent: true });
        }
        _ => {}
    }
}

/// Returns how many arguments `call` has.
fn declare_objects(model: &mut Model, call: Sexp<'_>) -> usize {
    call.rest().map(|name| model.objects.declare(name.word_or_empty(), ())).count()
}
