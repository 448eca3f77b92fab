//! Whether automata that are each alive can still accept together, whatever the actions.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::emptiness::accept_together;
use super::explicit::{Explicit, ExplicitState};
use super::factor::{Factor, FactorState, StateId};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::task::{Expr, FactId, Literal};

/// A verdict may take this much work: a few milliseconds.
const ALLOWANCE: u64 = 3_000_000;

/// The explicit automata that can get in each other's way: those that share a fact, and those that
/// count steps, as they share the length of the trace. Groups of one are left out.
pub fn groups(factors: &[Factor]) -> Vec<Vec<usize>> {
    let (mut parents, mut readers) = (Vec::from_iter(0..factors.len()), FxHashMap::default());
    let explicit = || {
        factors.iter().enumerate().filter_map(|(at, factor)| Some((at, factor, factor.explicit()?)))
    };
    for (at, factor, states) in explicit() {
        let counts = states
            .iter()
            .any(|state| state.restless || state.stay == Expr::False && state.edges.is_empty());
        for shared in factor.facts.iter().map(Some).chain(counts.then_some(None)) {
            let earlier = root(&mut parents, *readers.entry(shared).or_insert(at));
            parents[earlier] = at;
        }
    }
    let mut groups = BTreeMap::<usize, Vec<_>>::new();
    explicit().for_each(|(at, ..)| groups.entry(root(&mut parents, at)).or_default().push(at));
    groups.into_values().filter(|group| group.len() > 1).collect()
}

pub fn root(parents: &mut [usize], mut at: usize) -> usize {
    while parents[at] != at {
        parents[at] = parents[parents[at]];
        at = parents[at];
    }
    at
}

/// True only if no letters, one or more, take all of them from these states to acceptance.
pub fn is_hopeless<'a>(
    members: impl Iterator<Item = (&'a Factor, StateId)>,
    control: &Control,
) -> Result<bool> {
    let mut atoms = FxHashMap::default();
    let mut renumber = |literal: Literal| {
        let fresh = FactId::new(atoms.len());
        Expr::from(Literal::new(
            *atoms.entry(literal.fact()).or_insert(fresh),
            literal.is_positive(),
        ))
    };
    let automata: Vec<_> = members
        .filter_map(|(factor, at)| Some(from(factor.explicit()?, at, &mut renumber)))
        .collect();
    let automata = Vec::from_iter(&automata);
    let verdict = control.within(ALLOWANCE, |control| {
        accept_together(&automata, atoms.len(), &Expr::True, control)
    })?;
    Ok(verdict == Some(Some(false)))
}

/// The live states that `start` leads to, with `start` first.
fn from(
    all: &[FactorState],
    start: StateId,
    renumber: &mut impl FnMut(Literal) -> Expr,
) -> Explicit {
    let (mut order, mut numbers, mut states) =
        (vec![start], FxHashMap::from_iter([(start, 0)]), Vec::new());
    while let Some(&at) = order.get(states.len()) {
        let exits = all[at].edges.iter().map(|edge| (&edge.guard, edge.target));
        let edge = |(guard, target): (&Expr, StateId)| {
            let number = *numbers.entry(target).or_insert_with(|| {
                order.push(target);
                order.len() - 1
            });
            (guard.substitute(renumber), number)
        };
        let edges = exits.chain([(&all[at].stay, at)]).map(edge).collect();
        states.push(ExplicitState {
            accepting: all[at].accepting,
            distance: Some(all[at].remaining as usize),
            edges,
        });
    }
    Explicit { states, is_minimal: true }
}
