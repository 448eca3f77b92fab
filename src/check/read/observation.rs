//! Reading `(:observe (at lab) (not (at hall)) (= (charge) 40))`.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::base::error::Result;
use crate::base::source::{Source, Span};
use crate::check::chronicle::ground;
use crate::check::world::Change;
use crate::pddl::sexpr::{Sexp, Tree};
use crate::pddl::{Model, assignment, basic_atom};

pub fn read(model: &Model, source: &Arc<Source>, span: Span) -> Result<Change> {
    // A tree copies its whole source, which would be quadratic in a long history. So the
    // observation is read by itself, and again in its place only to show an error there.
    let alone = Source::new("", source.slice(span)).and_then(|own| Tree::parse(&own));
    alone
        .and_then(|tree| seen(model, &tree))
        .or_else(|_| seen(model, &Tree::parse_span(source, span)?))
}

fn seen(model: &Model, tree: &Tree) -> Result<Change> {
    let (mut atoms, mut values, mut pending) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
    for root in tree.roots() {
        match root.head().unwrap_or_default() {
            ":observe" => pending.extend(root.rest()),
            head => {
                let error = root.error(format!("expected `:observe`, found `{head}`"));
                return Err(error.suggest(head, [":observe"]));
            }
        }
    }
    pending.reverse();
    while let Some(sexp) = pending.pop() {
        let has_list = sexp.rest().any(Sexp::is_list);
        let contradicts = match sexp.head() {
            Some("and") => {
                pending.extend(sexp.rest());
                false
            }
            Some("=") => {
                let (fluent, value) = assignment(model, sexp)?;
                values.insert(ground(&fluent, &[]), value.clone()).is_some_and(|old| old != value)
            }
            Some("not") if has_list => {
                atoms.insert(basic_atom(model, sexp.operands::<1>()?[0])?, false) == Some(true)
            }
            _ => atoms.insert(basic_atom(model, sexp)?, true) == Some(false),
        };
        if contradicts {
            return Err(sexp.error("the observation gives this two different values"));
        }
    }
    Ok(Change { atoms: Vec::from_iter(atoms), values: Vec::from_iter(values) })
}
