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
pub mod sexpr;
mod snapshot;
mod strata;
mod term;
pub mod write;

use std::sync::Arc;

pub use condition::{CONNECTIVES, Dialect, Scope};
pub use effect::UPDATES;
pub use formula::{Did, Formula, Node};
pub use model::*;
pub use operator::Operator;
pub use quantity::*;
pub use snapshot::*;
pub use term::*;

use crate::base::error::{Error, Result};
use crate::base::source::Source;
use definition::{Definition, Role};
use sexpr::Tree;

/// Reads one atom as it would stand in `:init`.
pub fn parse_atom(model: &Model, source: &Arc<Source>) -> Result<GroundAtom> {
    match Tree::parse(source)?.roots().collect::<Vec<_>>()[..] {
        [atom] => problem::basic_atom(model, atom),
        _ => {
            Err(Error::input(format!("expected one atom in parentheses, found `{}`", source.text)))
        }
    }
}

/// Reads a domain and a problem together, as real domains name the problem's objects.
pub fn parse(domain: &Arc<Source>, problem: &Arc<Source>) -> Result<Model> {
    let (domain, problem) = (Tree::parse(domain)?, Tree::parse(problem)?);
    let (domain, problem) = (Definition::find(&domain)?, Definition::find(&problem)?);
    definition::check_roles(&domain, &problem)?;
    domain.check_sections(Role::Domain)?;
    problem.check_sections(Role::Problem)?;

    let mut model = Model::named(domain.name.word_or_empty(), problem.name.word_or_empty());
    declarations::read(&mut model, &domain, &problem)?;
    action::read_rules(&mut model, &domain)?;
    action::read_schemas(&mut model, &domain)?;
    problem::read(&mut model, &domain, &problem)?;
    Ok(model)
}
