//! Which atoms, actions and rules can be reached when deletes are ignored, as a Datalog program.

use super::datalog::{Tuples, fixpoint};
use super::join::{Clause, Pattern};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::pddl::{Atom, Formula, Model, Node, Term};

pub struct Reachable {
    pub atoms: Vec<Tuples>,
    pub actions: Vec<Tuples>,
    /// For each rule, the bindings of its parameters and its outermost `exists` variables.
    pub rules: Vec<Tuples>,
}

pub fn explore(model: &Model, control: &Control) -> Result<Reachable> {
    let widest = model.schemas.iter().map(|schema| schema.parameters.len());
    let widest = widest.chain(model.rules.iter().map(|rule| rule.opened().0.len())).max();
    let slots: Vec<_> = (0..widest.unwrap_or(0)).map(Term::Variable).collect();
    let clauses = clauses(model, &slots);
    let mut atoms = fixpoint(model, &clauses, control)?;
    let mut actions = atoms.split_off(model.predicates.len());
    let rules = actions.split_off(model.schemas.len());
    Ok(Reachable { atoms, actions, rules })
}

fn pattern(atom: &Atom) -> Pattern<'_> {
    Pattern { relation: atom.predicate.index(), terms: &atom.terms }
}

fn clauses<'a>(model: &'a Model, slots: &'a [Term]) -> Vec<Clause<'a>> {
    let has_static_part = |formula: &Formula| {
        formula.walk().any(|(part, _)| match part.node() {
            Node::Atom(atom) => model.predicates[atom.predicate].is_static(),
            node => matches!(node, Node::Equal(..)),
        })
    };
    let clause = |variables, condition: &'a Formula| {
        let mut clause = Clause { variables, ..Clause::default() };
        for part in condition.conjuncts() {
            match part.node() {
                Node::Atom(atom) => clause.body.push(pattern(atom)),
                _ if has_static_part(part) => clause.filters.push(part),
                _ => {}
            }
        }
        clause
    };
    let (mut clauses, mut relations) = (Vec::new(), model.predicates.len()..);
    for (schema, relation) in model.schemas.iter().zip(&mut relations) {
        let applicable = Pattern { relation, terms: &slots[..schema.parameters.len()] };
        let mut action = clause(schema.parameters.iter().collect(), &schema.precondition);
        action.heads.push(applicable);
        for effect in schema.effects.iter().filter(|effect| !effect.adds.is_empty()) {
            let adds = effect.adds.iter().map(pattern);
            if effect.variables.is_empty() && effect.condition.conjuncts().is_empty() {
                action.heads.extend(adds);
            } else {
                let variables = schema.parameters.iter().chain(&effect.variables).collect();
                let mut conditional = clause(variables, &effect.condition);
                conditional.body.push(applicable);
                conditional.heads.extend(adds);
                clauses.push(conditional);
            }
        }
        clauses.push(action);
    }
    for (rule, relation) in model.rules.iter().zip(relations) {
        let (variables, body) = rule.opened();
        let instance = Pattern { relation, terms: &slots[..variables.len()] };
        let head = Pattern { relation: rule.head.index(), terms: &slots[..rule.parameters.len()] };
        clauses.push(Clause { heads: vec![instance, head], ..clause(variables, body) });
    }
    clauses
}
