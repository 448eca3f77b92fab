//! The lifted model back to PDDL text.

use super::formula::{Formula, Node, Operator, Term, Variable};
use super::model::{GroundAtom, Model, ObjectId};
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

fn operator_head(operator: Operator) -> String {
    let plain = operator.with_numbers(&[0, 0][..operator.number_count()]);
    let name = Operator::NAMED.iter().find(|named| named.1 == plain).map_or("", |named| named.0);
    match operator {
        Operator::Final => "at end".into(),
        Operator::HoldDuring(from, to) => format!("{name} {from} {to}"),
        Operator::Within(steps) | Operator::AlwaysWithin(steps) | Operator::HoldAfter(steps) => {
            format!("{name} {steps}")
        }
        _ => name.into(),
    }
}
