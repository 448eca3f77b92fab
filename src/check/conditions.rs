//! Evaluating conditions in the current state, and searching for the bindings that satisfy them.

use super::query::{Query, Signed, is_choice};
use super::world::World;
use crate::base::deep;
use crate::base::error::{Error, Result};
use crate::base::work;
use crate::pddl::{Binding, Formula, Leaf, Node, ObjectId, Term, Variable, each_binding};

type Visit<'v> = dyn FnMut(&mut Binding) -> Result<bool> + 'v;

impl World<'_> {
    /// Whether a condition holds in the current state.
    pub fn holds(&self, formula: &Formula, binding: &mut Binding) -> Result<bool> {
        self.control.charge(work::LOOKUP)?;
        let inner = |part: &Formula, binding: &mut Binding| deep(|| self.holds(part, binding));
        Ok(match formula.node() {
            Node::Atom(atom) => {
                self.chronicle.holds(atom.predicate, atom.bind(binding, &mut Vec::new()))
            }
            Node::Equal(left, right) => left.value(binding) == right.value(binding),
            Node::Compare(comparison) => self.values().satisfy(comparison, binding),
            Node::Not(body) => !inner(body, binding)?,
            Node::And(parts) | Node::Or(parts) => {
                let all = matches!(formula.node(), Node::And(_));
                for part in parts {
                    if inner(part, binding)? != all {
                        return Ok(!all);
                    }
                }
                all
            }
            Node::Forall(..) | Node::Exists(..) => {
                // A universal condition holds if its negation has no solution.
                let is_existential = matches!(formula.node(), Node::Exists(..));
                let query = Query::new(Vec::new(), formula, is_existential);
                self.solutions(&query.variables, &query.parts, binding, &mut |_| Ok(false))?
                    != is_existential
            }
            node @ Node::Did(_) => {
                Leaf::of(node, binding, &mut Vec::new()).is_some_and(|leaf| self.is_true(leaf))
            }
            Node::Temporal(..) => {
                return Err(Error::internal("a temporal operator in a condition"));
            }
        })
    }

    /// Visits the bindings of `free` that satisfy `parts`, until `visit` returns false. The atoms
    /// that hold suggest the values, as trying all objects is too slow for real derived predicates.
    pub(super) fn solutions(
        &self,
        free: &[&Variable],
        parts: &[Signed<'_>],
        binding: &mut Binding,
        visit: &mut Visit<'_>,
    ) -> Result<bool> {
        let is_free =
            |term: &Term| free.iter().any(|variable| *term == Term::Variable(variable.slot));
        let (mut guide, mut most_known) = (None, 0);
        for &(part, positive) in parts {
            let (Node::Atom(atom), true) = (part.node(), positive) else { continue };
            let known = atom.terms.iter().filter(|term| !is_free(term)).count();
            if known == atom.terms.len() && !self.holds(part, binding)? {
                return Ok(true);
            }
            if known < atom.terms.len() && (guide.is_none() || known > most_known) {
                (guide, most_known) = (Some(atom), known);
            }
        }
        let Some(guide) = guide else {
            // Several choices are left to plain enumeration, as their branches would multiply.
            let choices: Vec<_> = (0..parts.len()).filter(|&at| is_choice(parts[at])).collect();
            if let (&[at], false) = (&choices[..], free.is_empty()) {
                return self.branches(free, parts, at, binding, visit);
            }
            let free: Vec<_> = free.iter().map(|&variable| variable.clone()).collect();
            return each_binding(&free, binding, &mut |binding| {
                for &(part, positive) in parts {
                    if deep(|| self.holds(part, binding))? != positive {
                        return Ok(true);
                    }
                }
                visit(binding)
            });
        };
        let (bound, rest): (Vec<&Variable>, Vec<_>) =
            free.iter().partition(|variable| guide.terms.contains(&Term::Variable(variable.slot)));
        let width = free.iter().map(|variable| variable.slot + 1).fold(binding.len(), usize::max);
        binding.resize(width, ObjectId::default());
        for row in self.chronicle.rows(guide.predicate) {
            self.control.charge(work::ITEM)?;
            for (term, &object) in guide.terms.iter().zip(row) {
                if let (Term::Variable(slot), true) = (term, is_free(term)) {
                    binding[*slot] = object;
                }
            }
            let fits =
                guide.terms.iter().zip(row).all(|(term, &object)| term.value(binding) == object)
                    && bound.iter().all(|variable| variable.kind.contains(binding[variable.slot]));
            if fits && !deep(|| self.solutions(&rest, parts, binding, visit))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Opens the disjunction or quantifier `parts[at]`, whose atoms may suggest values.
    fn branches(
        &self,
        free: &[&Variable],
        parts: &[Signed<'_>],
        at: usize,
        binding: &mut Binding,
        visit: &mut Visit<'_>,
    ) -> Result<bool> {
        let (choice, positive) = parts[at];
        let is_quantifier = matches!(choice.node(), Node::Exists(..) | Node::Forall(..));
        for option in
            if is_quantifier { std::slice::from_ref(choice) } else { choice.node().operands() }
        {
            let mut query = Query::new(free.to_vec(), option, positive);
            query.parts.extend(parts[..at].iter().chain(&parts[at + 1..]));
            if !deep(|| self.solutions(&query.variables, &query.parts, binding, visit))? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
