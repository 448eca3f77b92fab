//! PDDL text to the lifted [`Model`], with spans, and back to text.

mod action;
mod balance;
mod condition;
mod declarations;
mod definition;
mod effect;
mod formula;
mod model;
mod names;
pub mod number;
mod operator;
mod problem;
mod quantity;
mod scan;
pub mod sexpr;
mod snapshot;
mod strata;
mod term;
mod types;
pub mod write;

use std::sync::Arc;

pub use condition::{CONNECTIVES, Dialect, Scope};
pub use formula::{Did, Formula, Node};
pub use model::*;
pub use operator::Operator;
pub use problem::{assignment, basic_atom};
pub use quantity::*;
pub use snapshot::*;
pub use term::*;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::source::Source;
use definition::{Definition, Role};
use sexpr::Tree;

/// Adds one atom or value to `state`, written as it would stand in `:init`.
pub fn parse_fact(model: &Model, source: &Arc<Source>, state: &mut Snapshot) -> Result<()> {
    match Tree::parse(source)?.roots().collect::<Vec<_>>()[..] {
        [value] if value.head() == Some("=") => {
            let (Fluent { function, terms }, value) = assignment(model, value)?;
            state.values.set(function, terms.iter().map(|term| term.value(&[])).collect(), value);
        }
        [atom] => state.atoms.push(basic_atom(model, atom)?),
        _ => {
            let message = format!("expected one atom in parentheses, found `{}`", source.text);
            return Err(Error::input(message));
        }
    }
    Ok(())
}

/// Reads a domain and a problem together, as real domains name the problem's objects.
pub fn parse(domain: &Arc<Source>, problem: &Arc<Source>) -> Result<Model> {
    read(&Tree::parse(domain)?, &Tree::parse(problem)?).or_else(|error| {
        if error.kind() != ErrorKind::Input
            || ![domain, problem].iter().any(|own| own.text.contains(','))
        {
            return Err(error);
        }
        read(&Tree::parse_splitting(domain)?, &Tree::parse_splitting(problem)?).or(Err(error))
    })
}

fn read(domain: &Tree, problem: &Tree) -> Result<Model> {
    let commas = domain.warning().or_else(|| problem.warning());
    let (domain, problem) = (Definition::find(domain)?, Definition::find(problem)?);
    definition::check_roles(&domain, &problem)?;
    domain.check_sections(Role::Domain)?;
    problem.check_sections(Role::Problem)?;

    let mut model = Model::named(domain.name.word_or_empty(), problem.name.word_or_empty());
    model.warn(commas);
    declarations::read(&mut model, &domain, &problem)?;
    action::read_rules(&mut model, &domain)?;
    action::read_schemas(&mut model, &domain)?;
    problem::read(&mut model, &domain, &problem)?;
    Ok(model)
}
