//! Taking PDDL3 preferences out of a condition.

use super::Scope;
use crate::base::deep;
use crate::base::error::Result;
use crate::pddl::formula::{Formula, Node};
use crate::pddl::model::Preference;
use crate::pddl::sexpr::Sexp;
use crate::pddl::term::Variable;

impl<'a> Scope<'_, 'a> {
    /// The hard part of a condition, and its preferences.
    pub fn with_preferences(&mut self, sexp: Sexp<'a>) -> Result<(Formula, Vec<Preference>)> {
        let is_keyword = |part: Sexp<'_>| part.word() == Some("preference");
        if !(sexp.may_mention("preference") && sexp.descendants().any(is_keyword)) {
            return Ok((self.formula(sexp)?, Vec::new()));
        }
        let mut found = Vec::new();
        let hard = self.hard_part(sexp, &mut Vec::new(), &mut found)?;
        Ok((hard.unwrap_or_else(|| Formula::constant(true, sexp.span())), found))
    }

    fn hard_part(
        &mut self,
        sexp: Sexp<'a>,
        around: &mut Vec<Variable>,
        found: &mut Vec<Preference>,
    ) -> Result<Option<Formula>> {
        let node = match sexp.head().filter(|_| sexp.rest().any(Sexp::is_list)) {
            Some("and") => {
                let parts = sexp
                    .rest()
                    .filter_map(|part| deep(|| self.hard_part(part, around, found)).transpose());
                let parts = parts.collect::<Result<Vec<_>>>()?;
                (!parts.is_empty()).then_some(Node::And(parts))
            }
            Some("forall") => {
                let [variables, body] = sexp.operands()?;
                let variables = self.declare(variables.expect_list("variables")?)?;
                around.extend_from_slice(&variables);
                let body = deep(|| self.hard_part(body, around, found))?;
                around.truncate(around.len() - variables.len());
                self.forget(&variables);
                body.map(|body| Node::Forall(variables, body))
            }
            Some("preference") => {
                let (name, body) = match sexp.rest().collect::<Vec<_>>()[..] {
                    [body] => ("", body),
                    [name, body] => (name.expect_word("the preference's name")?, body),
                    ref items => return Err(sexp.wrong_count(2, items.len())),
                };
                let (formula, source) = (self.formula(body)?, sexp.source().clone());
                found.push(Preference {
                    name: name.into(),
                    variables: around.clone(),
                    formula,
                    source,
                });
                None
            }
            _ => return self.formula(sexp).map(Some),
        };
        Ok(node.map(|node| Formula::new(node, sexp.span())))
    }
}
