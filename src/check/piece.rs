//! Conjuncts of a goal, and the smaller conjuncts inside them, as messages quote them.

use crate::base::deep;
use crate::logic::Conjunct;
use crate::pddl::{Atom, Binding, Did, Formula, Model, Node, Operator, Term, each_binding, write};

/// A conjunct with more pieces than this is left whole.
const MAX_PIECES: usize = 100_000;

#[derive(Clone)]
pub struct Piece {
    pub conjunct: Conjunct,
    /// Whether the source holds it word for word, as it does not an instance of a `forall`.
    is_verbatim: bool,
}

impl Piece {
    pub fn whole(conjunct: &Conjunct) -> Self {
        Self { conjunct: conjunct.clone(), is_verbatim: true }
    }

    /// The formula on one line.
    pub fn text(&self, model: &Model) -> String {
        let Conjunct { formula, source, .. } = &self.conjunct;
        if !self.is_verbatim {
            return write::formula(model, formula, &[]);
        }
        let code = source.slice(formula.span).lines().filter_map(|line| line.split(';').next());
        let words: Vec<_> = code.flat_map(str::split_whitespace).take(write::MAX_SHOWN).collect();
        write::clipped(&words.join(" "), write::MAX_SHOWN)
    }

    /// File name, line and column.
    pub fn location(&self) -> (&str, usize, usize) {
        let (line, column) = self.conjunct.source.position(self.conjunct.formula.span);
        (&self.conjunct.source.name, line, column)
    }

    /// The smallest pieces whose conjunction this is: the instances of a `forall` and the operands
    /// of an `and`, also below operators such as `always`. `None` if it does not come apart.
    pub fn opened(&self) -> Option<Vec<Self>> {
        let mut opener = Opener { around: Vec::new(), found: Vec::new(), visits: 0 };
        opener.open(&self.conjunct.formula, &mut Binding::new(), &[])?;
        let piece = |formula| Self {
            conjunct: Conjunct { formula, ..self.conjunct.clone() },
            is_verbatim: false,
        };
        (opener.found.len() > 1).then(|| opener.found.into_iter().map(piece).collect())
    }
}

struct Opener {
    /// The operators above the current subformula, outermost first.
    around: Vec<Operator>,
    found: Vec<Formula>,
    visits: usize,
}

impl Opener {
    fn open(&mut self, formula: &Formula, binding: &mut Binding, bound: &[usize]) -> Option<()> {
        self.visits += 1 + self.around.len();
        if self.found.len() >= MAX_PIECES || self.visits > 20 * MAX_PIECES {
            return None;
        }
        match formula.node() {
            Node::And(parts) => {
                parts.iter().try_for_each(|part| deep(|| self.open(part, binding, bound)))
            }
            Node::Forall(variables, body) => {
                let slots = variables.iter().map(|variable| variable.slot);
                let bound: Vec<_> = bound.iter().copied().chain(slots).collect();
                let visit = &mut |binding: &mut Binding| {
                    deep(|| self.open(body, binding, &bound)).map(|()| true).ok_or(())
                };
                each_binding(variables, binding, visit).ok().map(drop)
            }
            // `(next (and))` asks for a step, and would have no piece left to ask for it.
            Node::Temporal(operator, operands) if distributes(*operator) => {
                self.around.push(*operator);
                let before = self.found.len();
                deep(|| self.open(&operands[0], binding, bound))?;
                self.around.pop();
                if self.found.len() == before {
                    self.keep(formula, binding, bound);
                }
                Some(())
            }
            _ => {
                self.keep(formula, binding, bound);
                Some(())
            }
        }
    }

    fn keep(&mut self, formula: &Formula, binding: &Binding, bound: &[usize]) {
        let ground = self.instance(formula, binding, bound);
        let wrap = |inner, &op| Formula::new(Node::Temporal(op, vec![inner]), formula.span);
        self.found.push(self.around.iter().rev().fold(ground, wrap));
    }

    /// `formula` with the objects of `binding` in the place of the `bound` slots.
    fn instance(&mut self, formula: &Formula, binding: &Binding, bound: &[usize]) -> Formula {
        if bound.is_empty() {
            return formula.clone();
        }
        self.visits += 1;
        let term = |&term: &Term| match term {
            Term::Variable(slot) if bound.contains(&slot) => Term::Object(binding[slot]),
            _ => term,
        };
        let mut inner = |part: &Formula| deep(|| self.instance(part, binding, bound));
        let node = match formula.node() {
            Node::Atom(Atom { predicate, terms }) => {
                Node::Atom(Atom { predicate: *predicate, terms: terms.iter().map(term).collect() })
            }
            Node::Equal(left, right) => Node::Equal(term(left), term(right)),
            Node::Compare(comparison) => Node::Compare(comparison.map_terms(&term).into()),
            Node::Did(Did { action, terms }) => Node::Did(Did {
                action: action.clone(),
                terms: terms.as_ref().map(|terms| terms.iter().map(term).collect()),
            }),
            Node::Not(body) => Node::Not(inner(body)),
            Node::And(parts) => Node::And(parts.iter().map(inner).collect()),
            Node::Or(parts) => Node::Or(parts.iter().map(inner).collect()),
            Node::Forall(variables, body) => Node::Forall(variables.clone(), inner(body)),
            Node::Exists(variables, body) => Node::Exists(variables.clone(), inner(body)),
            Node::Temporal(op, parts) => Node::Temporal(*op, parts.iter().map(inner).collect()),
        };
        Formula::new(node, formula.span)
    }
}

/// Whether the operator on a conjunction is the conjunction of the operator on each operand.
fn distributes(operator: Operator) -> bool {
    use Operator::*;
    matches!(
        operator,
        Always
            | Final
            | Next
            | WeakNext
            | Historically
            | Yesterday
            | WeakYesterday
            | HoldDuring(..)
            | HoldAfter(_)
            | AlwaysIn(..)
            | HistoricallyIn(..)
    )
}
