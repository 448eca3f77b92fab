//! Reading `did`, which speaks of the last step.

use super::{Dialect, Scope};
use crate::base::error::{Error, Result};
use crate::pddl::formula::{Did, Node};
use crate::pddl::model::Model;
use crate::pddl::sexpr::Sexp;
use crate::pddl::term::Term;

impl Did {
    /// Fails unless the model has such an action. A goal without a domain may name any.
    pub fn new(model: &Model, action: &str, terms: Option<Vec<Term>>) -> Result<Self> {
        let namesakes = model.schemas.iter().filter(|schema| schema.name == action);
        let mut arities = namesakes.map(|schema| schema.parameters.len());
        match (arities.clone().next(), terms.as_ref().map(Vec::len)) {
            (None, _) if !model.domain_name.is_empty() => {
                let names = model.schemas.iter().map(|schema| &schema.name);
                Err(Error::input(format!("unknown action `{action}`")).suggest(action, names))
            }
            (Some(arity), Some(found)) if !arities.any(|own| own == found) => {
                let plural = if arity == 1 { "" } else { "s" };
                let message =
                    format!("`{action}` takes {arity} argument{plural}, but has {found} here");
                Err(Error::input(message).help(format!("`(did {action})` is any instance of it")))
            }
            _ => Ok(Self { action: action.into(), terms }),
        }
    }
}

impl<'a> Scope<'_, 'a> {
    pub(super) fn did(&self, sexp: Sexp<'a>) -> Result<Node> {
        if self.dialect == Dialect::State {
            return Err(sexp.error("`did` belongs in `:goal` or `:constraints`"));
        }
        let help = "write `(did (walk hall lab))` for one step, or `(did walk)` for any instance";
        let [action] = sexp.operands().map_err(|error| error.help(help))?;
        let name = action.head().or(action.word());
        let name = name.ok_or_else(|| action.error("expected an action").help(help))?;
        let terms = action.is_list().then(|| action.rest().map(|own| self.term(own)).collect());
        let did = Did::new(self.model, name, terms.transpose()?);
        did.map(Node::Did).map_err(|error| error.at(action.source(), action.span()))
    }
}
