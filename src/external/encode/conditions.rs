//! Lifted conditions as text, and the declarations that they need.

use std::collections::BTreeSet;

use super::names::{Names, Namespace};
use super::numbers;
use super::types::Hierarchy;
use crate::base::control::Control;
use crate::base::deep;
use crate::base::error::{Error, Result};
use crate::pddl::{Atom, Comparison, Formula, Model, Node, Variable};

pub const TRUE: &str = "(and)";
const FALSE: &str = "(or)";

pub fn conjunction(parts: &[String]) -> String {
    parts.iter().fold("(and".to_owned(), |text, part| text + " " + part) + ")"
}

pub fn signature(name: &str, arity: usize) -> String {
    (0..arity).fold(format!("({name}"), |text, number| format!("{text} ?v{number}")) + ")"
}

#[derive(Clone, Default)]
pub struct Declared {
    pub requirements: BTreeSet<&'static str>,
    pub types: Vec<String>,
    /// Every object, since the additions name any of them.
    pub constants: Vec<String>,
    pub predicates: Vec<String>,
    pub functions: Vec<String>,
    /// What `:init` says that is the same for every subproblem.
    pub statics: Vec<String>,
}

pub struct Conditions<'a> {
    pub model: &'a Model,
    pub names: &'a Names,
    pub taken: Namespace,
    pub hierarchy: Hierarchy,
    /// Without it, no value changes, and a comparison is written as a static predicate.
    pub keeps_numbers: bool,
    pub declared: Declared,
    pub control: &'a Control,
}

impl Conditions<'_> {
    pub fn atom(&self, atom: &Atom) -> String {
        self.names.lifted(&self.names.predicates[atom.predicate], &atom.terms)
    }

    pub fn conjuncts(&mut self, formula: &Formula) -> Result<Vec<String>> {
        formula.conjuncts().into_iter().map(|part| self.formula(part)).collect()
    }

    pub fn comparison(&mut self, comparison: &Comparison) -> Result<String> {
        if self.keeps_numbers {
            return Ok(numbers::comparison(comparison, self.names));
        }
        let table = numbers::solutions(comparison, &self.model.init.values, self.control)?;
        if table.slots.is_empty() {
            return Ok(self.constant(!table.rows.is_empty()));
        }
        let name = self.taken.fresh("comparison");
        self.declared.predicates.push(signature(&name, table.slots.len()));
        let atom = |row: &Vec<_>| format!("({})", self.names.call(&name, row));
        self.declared.statics.extend(table.rows.keys().map(atom));
        Ok(self.names.lifted(&name, &table.terms()))
    }

    /// For all `variables`, `premises` imply `body`.
    pub fn forall(
        &mut self,
        variables: &[Variable],
        premises: Vec<String>,
        body: String,
    ) -> String {
        let (list, mut tests) = self.hierarchy.declare(variables);
        tests.extend(premises);
        if is_empty(variables) || body == TRUE {
            return self.constant(true);
        }
        if list.is_empty() && tests.is_empty() {
            return body;
        }
        self.declared.requirements.insert(":adl");
        let body =
            if tests.is_empty() { body } else { format!("(imply {} {body})", conjunction(&tests)) };
        if list.is_empty() { body } else { format!("(forall ({list}) {body})") }
    }

    fn constant(&mut self, value: bool) -> String {
        self.declared.requirements.extend((!value).then_some(":adl"));
        if value { TRUE } else { FALSE }.into()
    }

    fn formula(&mut self, formula: &Formula) -> Result<String> {
        let (text, requirement) = deep(|| {
            Ok(match formula.node() {
                Node::Atom(atom) => (self.atom(atom), ":strips"),
                Node::Equal(left, right) => (self.names.lifted("=", &[*left, *right]), ":equality"),
                Node::Compare(comparison) => (self.comparison(comparison)?, ":strips"),
                Node::Not(body) => {
                    let is_literal = matches!(body.node(), Node::Atom(_) | Node::Equal(..));
                    let requirement = if is_literal { ":negative-preconditions" } else { ":adl" };
                    (format!("(not {})", self.formula(body)?), requirement)
                }
                Node::And(_) => (conjunction(&self.conjuncts(formula)?), ":strips"),
                Node::Or(_) => {
                    let parts = formula.flattened();
                    let parts: Result<Vec<_>> = parts.iter().map(|own| self.formula(own)).collect();
                    (format!("(or {})", parts?.join(" ")), ":adl")
                }
                // Fast Downward drops a quantifier around a constant, even over no objects.
                Node::Exists(variables, _) if is_empty(variables) => (FALSE.into(), ":adl"),
                Node::Exists(variables, body) => {
                    let (list, mut parts) = self.hierarchy.declare(variables);
                    parts.push(self.formula(body)?);
                    let body = conjunction(&parts);
                    let text =
                        if list.is_empty() { body } else { format!("(exists ({list}) {body})") };
                    (text, ":adl")
                }
                Node::Forall(variables, body) => {
                    let body = self.formula(body)?;
                    (self.forall(variables, Vec::new(), body), ":strips")
                }
                Node::Did(_) | Node::Temporal(..) => {
                    return Err(Error::internal("a condition of the domain speaks of time"));
                }
            })
        })?;
        self.declared.requirements.insert(requirement);
        Ok(text)
    }
}

/// Whether there is no way to bind the variables.
pub fn is_empty(variables: &[Variable]) -> bool {
    variables.iter().any(|variable| variable.kind.members.is_empty())
}
