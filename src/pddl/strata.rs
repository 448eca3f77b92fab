//! The order in which derived predicates are evaluated.

use super::formula::Node;
use super::model::Model;
use super::term::PredicateId;
use crate::base::deep;

/// A derived predicate in the body of a rule.
#[derive(Clone, Copy)]
struct Use {
    predicate: PredicateId,
    negated: bool,
    rule: usize,
}

/// Puts each derived predicate above all that it uses negated.
/// Fails with the number of a rule that depends on its own negation.
pub fn stratify(model: &mut Model) -> Result<(), usize> {
    for rule in &model.rules {
        model.predicates[rule.head].stratum = Some(0);
    }
    let mut uses = vec![Vec::new(); model.predicates.len()];
    for (number, rule) in model.rules.iter().enumerate() {
        for (formula, positive) in rule.body.walk() {
            if let Node::Atom(atom) = formula.node()
                && model.predicates[atom.predicate].stratum.is_some()
            {
                let predicate = atom.predicate;
                uses[rule.head].push(Use { predicate, negated: !positive, rule: number });
            }
        }
    }
    let heads: Vec<_> = model.rules.iter().map(|rule| rule.head).collect();
    let marks = vec![Mark::New; uses.len()];
    let mut tarjan = Tarjan { model, uses: &uses, marks, stack: Vec::new() };
    heads.into_iter().try_for_each(|head| tarjan.visit(head).map(drop))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    New,
    OnStack(usize),
    Settled,
}

/// Tarjan's algorithm, which yields each group of mutually recursive predicates after all it uses.
struct Tarjan<'a> {
    model: &'a mut Model,
    uses: &'a [Vec<Use>],
    marks: Vec<Mark>,
    stack: Vec<PredicateId>,
}

impl Tarjan<'_> {
    /// Returns the lowest place on the stack that `head` reaches.
    fn visit(&mut self, head: PredicateId) -> Result<usize, usize> {
        let place = match self.marks[head] {
            Mark::New => self.stack.len(),
            Mark::OnStack(place) => return Ok(place),
            Mark::Settled => return Ok(usize::MAX),
        };
        self.marks[head] = Mark::OnStack(place);
        self.stack.push(head);
        let mut lowest = place;
        for used in &self.uses[head] {
            lowest = lowest.min(deep(|| self.visit(used.predicate))?);
        }
        if lowest == place {
            let group = self.stack.split_off(place);
            self.settle(&group)?;
        }
        Ok(lowest)
    }

    fn settle(&mut self, group: &[PredicateId]) -> Result<(), usize> {
        let (mut stratum, mut recursive) = (Some(0), false);
        for used in group.iter().flat_map(|&member| &self.uses[member]) {
            if self.marks[used.predicate] == Mark::Settled {
                let below = self.model.predicates[used.predicate].stratum;
                stratum = stratum.max(below.map(|level| level + usize::from(used.negated)));
            } else if used.negated {
                return Err(used.rule);
            } else {
                recursive = true;
            }
        }
        for &member in group {
            self.marks[member] = Mark::Settled;
            let predicate = &mut self.model.predicates[member];
            (predicate.stratum, predicate.recursive) = (stratum, recursive);
        }
        Ok(())
    }
}
