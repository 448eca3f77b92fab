//! Reading formulas in PDDL syntax.

mod did;
mod numeric;
mod preference;

use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::base::{deep, limits};
use crate::pddl::declarations::{typed_list, variable_type};
use crate::pddl::formula::{Formula, Node};
use crate::pddl::model::Model;
use crate::pddl::operator::Operator;
use crate::pddl::quantity::Comparator;
use crate::pddl::sexpr::Sexp;
use crate::pddl::term::{Atom, Term, Variable};

pub const CONNECTIVES: [&str; 6] = ["and", "or", "not", "imply", "forall", "exists"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// A condition on one state.
    State,
    /// A goal or a constraint.
    Temporal,
}

/// Reads formulas, keeping track of the variables in scope.
pub struct Scope<'m, 'a> {
    pub model: &'m Model,

    dialect: Dialect,
    /// The slots that a name has stood for, innermost last.
    slots: FxHashMap<&'a str, Vec<usize>>,
    names: Vec<&'a str>,
}

impl<'m, 'a> Scope<'m, 'a> {
    pub fn new(model: &'m Model, dialect: Dialect) -> Self {
        Self { model, dialect, slots: FxHashMap::default(), names: Vec::new() }
    }

    /// Brings a typed list of variables into scope.
    pub fn declare(&mut self, items: impl Iterator<Item = Sexp<'a>>) -> Result<Vec<Variable>> {
        let first = self.names.len();
        let mut variables = Vec::new();
        for (item, kind) in typed_list(items)? {
            let name = item.expect_word("a variable")?;
            if !name.starts_with('?') {
                let error = item.error(format!("expected a variable, found `{name}`"));
                return Err(error.help("variables start with `?`, and a type follows a `-`"));
            }
            let (slot, slots) = (self.names.len(), self.slots.entry(name).or_default());
            if slots.last().is_some_and(|&earlier| earlier >= first) {
                return Err(item.error(format!("the variable `{name}` is declared twice")));
            }
            slots.push(slot);
            self.names.push(name);
            variables.push(Variable { slot, kind: variable_type(self.model, kind)? });
        }
        Ok(variables)
    }

    pub fn forget(&mut self, variables: &[Variable]) {
        for variable in variables {
            self.slots.entry(self.names[variable.slot]).or_default().pop();
        }
    }

    pub fn formula(&mut self, sexp: Sexp<'a>) -> Result<Formula> {
        Ok(Formula::new(deep(|| self.node(sexp))?, sexp.span()))
    }

    fn formulas(&mut self, items: impl Iterator<Item = Sexp<'a>>) -> Result<Vec<Formula>> {
        items.map(|item| self.formula(item)).collect()
    }

    fn node(&mut self, sexp: Sexp<'a>) -> Result<Node> {
        let Some(first) = sexp.expect_list("a condition")?.next() else {
            return Ok(Node::And(Vec::new()));
        };
        let head = first.expect_word("a predicate or an operator")?;
        // Real domains have predicates called `next` and `at`.
        let names_only = !sexp.rest().any(Sexp::is_list);
        Ok(match head {
            "and" => Node::And(self.formulas(sexp.rest())?),
            "or" => Node::Or(self.formulas(sexp.rest())?),
            "=" if names_only && !sexp.rest().any(|side| self.is_quantity(side)) => {
                let [left, right] = sexp.operands()?;
                Node::Equal(self.term(left)?, self.term(right)?)
            }
            _ if names_only && self.model.predicate(head).is_some() => Node::Atom(self.atom(sexp)?),
            "not" => Node::Not(self.formula(sexp.operands::<1>()?[0])?),
            "did" => self.did(sexp)?,
            "imply" => {
                let [condition, consequence] = sexp.operands()?;
                Node::Or(vec![self.formula(condition)?.negated(), self.formula(consequence)?])
            }
            "forall" | "exists" => {
                let [variables, body] = sexp.operands()?;
                let variables = self.declare(variables.expect_list("variables")?)?;
                let body = self.formula(body)?;
                self.forget(&variables);
                if head == "forall" {
                    Node::Forall(variables, body)
                } else {
                    Node::Exists(variables, body)
                }
            }
            "preference" => {
                let error = sexp.error("a preference cannot stand here");
                return Err(error.help("it belongs in a goal, a constraint or a precondition, under `and` and `forall` only"));
            }
            "at" if !names_only && sexp.rest().next().and_then(Sexp::word) == Some("end") => {
                let [_, body] = sexp.operands()?;
                self.temporal(first, Operator::Final, &[body])?
            }
            _ if Comparator::named(head).is_some() => self.comparison(sexp)?,
            _ => match Operator::named(head) {
                Some(operator) => {
                    let items: Vec<_> = sexp.rest().collect();
                    let (operator, items) = with_bounds(operator, sexp, &items)?;
                    let expected = operator.number_count() + operator.operand_count();
                    if items.len() != expected {
                        return Err(sexp.wrong_count(expected, items.len()));
                    }
                    self.temporal(first, operator, items)?
                }
                None if names_only || self.model.predicate(head).is_some() => {
                    Node::Atom(self.atom(sexp)?)
                }
                None => return Err(unknown_operator(first, head)),
            },
        })
    }

    fn temporal(&mut self, head: Sexp<'a>, operator: Operator, items: &[Sexp<'a>]) -> Result<Node> {
        if self.dialect == Dialect::State {
            return Err(head.error("temporal operators belong in `:goal` or `:constraints`"));
        }
        let (numbers, operands) = items.split_at(operator.number_count());
        let mut steps = Vec::new();
        for &number in numbers {
            let value = step_number(number)?;
            // `hold-during` covers the steps from its first number up to, not including, its second.
            let during = matches!(operator, Operator::HoldDuring(..));
            steps.push(if during { value.ceil() } else { value.floor() } as u32);
        }
        Ok(Node::Temporal(operator.with_numbers(&steps), self.formulas(operands.iter().copied())?))
    }

    pub fn atom(&self, sexp: Sexp<'a>) -> Result<Atom> {
        let head = sexp.expect_list("an atom")?.next().unwrap_or(sexp);
        let name = head.expect_word("a predicate")?;
        let Some(predicate) = self.model.predicate(name) else {
            let error = head.error(format!("unknown predicate `{name}`"));
            return Err(error.suggest(name, self.model.predicates.names()));
        };
        let terms = self.terms(sexp, self.model.predicates[predicate].arity)?;
        Ok(Atom { predicate, terms })
    }

    /// The arguments of a predicate or function.
    pub fn terms(&self, sexp: Sexp<'a>, arity: usize) -> Result<Vec<Term>> {
        let found = sexp.rest().count();
        if found != arity {
            return Err(sexp.wrong_count(arity, found));
        }
        sexp.rest().map(|item| self.term(item)).collect()
    }

    pub fn term(&self, sexp: Sexp<'a>) -> Result<Term> {
        let name = sexp.expect_word("an object or a variable")?;
        if name.starts_with('?') {
            let slot = self.slots.get(name).and_then(|slots| slots.last());
            return slot.map(|&slot| Term::Variable(slot)).ok_or_else(|| {
                let known = self.slots.iter().filter(|(_, slots)| !slots.is_empty());
                sexp.error(format!("unknown variable `{name}`"))
                    .suggest(name, known.map(|(name, _)| name))
            });
        }
        self.model.object(name).map(Term::Object).ok_or_else(|| {
            sexp.error(format!("unknown object `{name}`")).suggest(name, self.model.objects.names())
        })
    }
}

/// Gives `operator` the numbers before its operands as bounds, if it takes any. Returns the rest.
fn with_bounds<'i, 'a>(
    operator: Operator,
    list: Sexp<'a>,
    items: &'i [Sexp<'a>],
) -> Result<(Operator, &'i [Sexp<'a>])> {
    let is_number = |item: &&Sexp<'_>| item.word_or_empty().parse::<f64>().is_ok();
    let (numbers, rest) = items.split_at(items.iter().take_while(is_number).count());
    if numbers.is_empty() || operator.number_count() > 0 {
        return Ok((operator, items));
    }
    let placed = |error: Error, at: Sexp<'_>| error.at(at.source(), at.span());
    let bound = |&own: &Sexp<'_>| Operator::bound(own.word_or_empty()).map_err(|e| placed(e, own));
    let bounds = numbers.iter().map(bound).collect::<Result<Vec<_>>>()?;
    Ok((operator.bounded(&bounds).map_err(|error| placed(error, list))?, rest))
}

fn unknown_operator(head: Sexp<'_>, name: &str) -> Error {
    let known = Operator::NAMED.iter().map(|(name, _)| *name).chain(CONNECTIVES);
    let synonym = match name {
        "f" | "finally" => "eventually",
        "g" | "globally" => "always",
        "x" => "next",
        "wx" => "weak-next",
        "u" => "until",
        "w" => "weak-until",
        "r" => "release",
        "implies" | "->" | "=>" => "imply",
        _ => name,
    };
    head.error(format!("unknown operator `{name}`")).suggest(synonym, known)
}

fn step_number(sexp: Sexp<'_>) -> Result<f64> {
    match sexp.word_or_empty().parse::<f64>() {
        Ok(value) if value > f64::from(limits::STEP_BOUND) => {
            Err(sexp
                .unsupported(&format!("step numbers above the limit of {}", limits::STEP_BOUND)))
        }
        Ok(value) if value >= 0.0 => Ok(value),
        _ => Err(sexp.error("expected a number of steps")),
    }
}
