//! The lifted model back to PDDL text.

use super::formula::{Formula, Node};
use super::model::Model;
use super::number;
use super::operator::operator_head;
use super::quantity::{Comparison, Fluent, Quantity};
use super::snapshot::{GroundAtom, Proposition};
use super::term::{ObjectId, Term, Variable};
use crate::base::deep;

/// The characters of a formula that a message shows.
pub const MAX_SHOWN: usize = 600;

/// `(name object …)`, as atoms and plan steps are written.
pub fn call(model: &Model, name: &str, arguments: &[ObjectId]) -> String {
    let mut text = format!("({name}");
    for &argument in arguments {
        text.push(' ');
        text.push_str(&model.objects.names()[argument]);
    }
    text + ")"
}

pub fn ground_atom(model: &Model, atom: &GroundAtom) -> String {
    call(model, &model.predicates.names()[atom.predicate], &atom.arguments)
}

pub fn proposition(model: &Model, proposition: &Proposition) -> String {
    match proposition {
        Proposition::Atom(atom) => ground_atom(model, atom),
        Proposition::Compare(own) => comparison(own, &|fluent| self::fluent(model, fluent, &[])),
        Proposition::Did(action, Some(arguments)) => {
            format!("(did {})", call(model, action, arguments))
        }
        Proposition::Did(action, None) => format!("(did {action})"),
    }
}

pub fn fluent(model: &Model, Fluent { function, terms }: &Fluent, binding: &[ObjectId]) -> String {
    let arguments: Vec<_> = terms.iter().map(|term| term.value(binding)).collect();
    call(model, &model.functions.names()[*function], &arguments)
}

/// A quantity, with its fluents as `name` writes them.
pub fn quantity(quantity: &Quantity, name: &impl Fn(&Fluent) -> String) -> String {
    match quantity {
        Quantity::Constant(value) => number::to_pddl(value),
        Quantity::Fluent(fluent) => name(fluent),
        Quantity::Operation(operation, operands) => {
            let operands: Vec<_> = operands.iter().map(|own| self::quantity(own, name)).collect();
            format!("({} {})", operation.symbol(), operands.join(" "))
        }
        Quantity::TotalTime => "(total-time)".into(),
        Quantity::Violations(name) => format!("(is-violated {name})"),
    }
}

pub fn comparison(
    Comparison { comparator, left, right }: &Comparison,
    name: &impl Fn(&Fluent) -> String,
) -> String {
    format!("({} {} {})", comparator.symbol(), quantity(left, name), quantity(right, name))
}

/// A formula for a message, cut short if it is long. Free variables get their value in `binding`.
pub fn formula(model: &Model, formula: &Formula, binding: &[ObjectId]) -> String {
    let mut writer = Writer { model, binding, bound: Vec::new(), text: String::new() };
    writer.formula(formula);
    clipped(&writer.text, MAX_SHOWN)
}

/// At most `limit` characters of `text`, and an ellipsis if there were more.
pub fn clipped(text: &str, limit: usize) -> String {
    text.char_indices()
        .nth(limit)
        .map_or_else(|| text.into(), |(end, _)| text[..end].to_owned() + "…")
}

struct Writer<'a> {
    model: &'a Model,
    binding: &'a [ObjectId],
    /// The slots of the enclosing quantifiers. The model does not keep the variables' names.
    bound: Vec<usize>,
    text: String,
}

impl Writer<'_> {
    fn formula(&mut self, formula: &Formula) {
        // A character has at most four bytes.
        if self.text.len() > 4 * MAX_SHOWN {
            return;
        }
        let (node, outer) = (formula.node(), self.bound.len());
        let head = match node {
            Node::Atom(atom) => {
                self.call(&self.model.predicates.names()[atom.predicate], &atom.terms)
            }
            Node::Equal(left, right) => self.call("=", &[*left, *right]),
            Node::Compare(own) => {
                let name = |fluent: &Fluent| {
                    format!(
                        "({})",
                        self.call(&self.model.functions.names()[fluent.function], &fluent.terms)
                    )
                };
                return self.text += &comparison(own, &name);
            }
            Node::Did(did) => match &did.terms {
                Some(terms) => format!("did ({})", self.call(&did.action, terms)),
                None => format!("did {}", did.action),
            },
            Node::Not(_) => "not".into(),
            Node::And(_) => "and".into(),
            Node::Or(_) => "or".into(),
            Node::Forall(variables, _) => format!("forall ({})", self.declare(variables)),
            Node::Exists(variables, _) => format!("exists ({})", self.declare(variables)),
            Node::Temporal(operator, _) => operator_head(*operator),
        };
        self.text += &format!("({head}");
        for operand in node.operands() {
            self.text.push(' ');
            deep(|| self.formula(operand));
        }
        self.text.push(')');
        self.bound.truncate(outer);
    }

    fn declare(&mut self, variables: &[Variable]) -> String {
        let declare = |variable: &Variable| {
            self.bound.push(variable.slot);
            format!("?x{} - {}", self.bound.len(), variable.kind.name)
        };
        variables.iter().map(declare).collect::<Vec<_>>().join(" ")
    }

    fn call(&self, name: &str, terms: &[Term]) -> String {
        let word = |&term: &Term| match self.bound.iter().position(|&s| term == Term::Variable(s)) {
            Some(position) => format!(" ?x{}", position + 1),
            None => format!(" {}", self.model.objects.names()[term.value(self.binding)]),
        };
        name.to_owned() + &terms.iter().map(word).collect::<String>()
    }
}
