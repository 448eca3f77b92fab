//! Which atoms, actions and rules can be reached when deletes are ignored, as a Datalog program.

use super::datalog::{Tuples, fixpoint};
use super::join::{Clause, Pattern};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::pddl::{Atom, Formula, Model, Node, Term};

const MAX_ALTERNATIVES: usize = 16;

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

/// A condition as alternative conjunctions. Joining each on its own atoms is far quicker than
/// trying all objects against a disjunction.
fn alternatives(condition: &Formula) -> Vec<Vec<&Formula>> {
    let has_atom = |option: &Formula| {
        option.conjuncts().iter().any(|part| matches!(part.node(), Node::Atom(_)))
    };
    let mut found = vec![Vec::new()];
    for part in condition.conjuncts() {
        match part.node() {
            Node::Or(options)
                if found.len() * options.len() <= MAX_ALTERNATIVES
                    && options.iter().all(has_atom) =>
            {
                let longer = |known: &Vec<_>| {
                    options
                        .iter()
                        .map(|option| [&known[..], &option.conjuncts()].concat())
                        .collect::<Vec<_>>()
                };
                found = found.iter().flat_map(longer).collect();
            }
            _ => found.iter_mut().for_each(|known| known.push(part)),
        }
    }
    found
}

/// The clauses that make `template.heads` reachable when its body and `condition` are.
fn clauses_for<'a>(
    model: &Model,
    template: Clause<'a>,
    condition: &'a Formula,
) -> impl Iterator<Item = Clause<'a>> {
    let has_static_part = |formula: &Formula| {
        formula.walk().any(|(part, _)| match part.node() {
            Node::Atom(atom) => model.predicates[atom.predicate].is_static(),
            Node::Compare(own) => own.fluents().all(|own| !model.functions[own.function].fluent),
            node => matches!(node, Node::Equal(..)),
        })
    };
    alternatives(condition).into_iter().map(move |parts| {
        let mut clause = template.clone();
        for part in parts {
            match part.node() {
                Node::Atom(atom) => clause.body.push(pattern(atom)),
                _ if has_static_part(part) => clause.filters.push(part),
                _ => {}
            }
        }
        clause
    })
}

fn clauses<'a>(model: &'a Model, slots: &'a [Term]) -> Vec<Clause<'a>> {
    let (mut clauses, mut relations) = (Vec::new(), model.predicates.len()..);
    for (schema, relation) in model.schemas.iter().zip(&mut relations) {
        let applicable = Pattern { relation, terms: &slots[..schema.parameters.len()] };
        let mut heads = vec![applicable];
        for effect in schema.effects.iter().filter(|effect| !effect.adds.is_empty()) {
            let adds = effect.adds.iter().map(pattern);
            if effect.variables.is_empty() && effect.condition.conjuncts().is_empty() {
                heads.extend(adds);
            } else {
                let variables = schema.parameters.iter().chain(&effect.variables).collect();
                let template = Clause {
                    variables,
                    body: vec![applicable],
                    filters: Vec::new(),
                    heads: adds.collect(),
                };
                clauses.extend(clauses_for(model, template, &effect.condition));
            }
        }
        let template =
            Clause { variables: schema.parameters.iter().collect(), heads, ..Clause::default() };
        clauses.extend(clauses_for(model, template, &schema.precondition));
    }
    for (rule, relation) in model.rules.iter().zip(relations) {
        let (variables, body) = rule.opened();
        let instance = Pattern { relation, terms: &slots[..variables.len()] };
        let head = Pattern { relation: rule.head.index(), terms: &slots[..rule.parameters.len()] };
        clauses.extend(clauses_for(
            model,
            Clause { variables, heads: vec![instance, head], ..Clause::default() },
            body,
        ));
    }
    clauses
}
