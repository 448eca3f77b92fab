//! Whether several automata accept a common trace, without building their product.

use std::rc::Rc;

use biodivine_lib_bdd::{Bdd, BddVariableSet};
use rustc_hash::FxHashSet;

use super::explicit::{Explicit, ExplicitState};
use super::guard;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::work;
use crate::task::Expr;

const MAX_GUARD_NODES: usize = 200_000;
/// Bounds the memory: product states, times their length.
const MAX_STORED: usize = 8_000_000;

/// A step of the product, in which the first few automata have chosen their edge.
struct Choice {
    from: Rc<[usize]>,
    targets: Vec<usize>,
    guard: Bdd,
}

/// Whether all `automata` accept some trace over `atoms` atoms whose first state satisfies
/// `first`. `None` if the search grows too large.
///
/// It is depth first, edges towards acceptance first, so a hundred independent eventualities take
/// one step.
pub fn accept_together(
    automata: &[&Explicit],
    atoms: usize,
    first: &Expr,
    control: &Control,
) -> Result<Option<bool>> {
    if atoms > limits::CONJUNCT_ATOMS {
        return Ok(None);
    }
    let variables = BddVariableSet::new_anonymous(atoms as u16);
    let bdd = |expr: &Expr| guard::to_bdd(expr, &variables, MAX_GUARD_NODES);
    let live_edges = |automaton: &Explicit, state: &ExplicitState| {
        let mut edges: Vec<_> = state.edges.iter().filter(|e| automaton.is_live(e.1)).collect();
        edges.sort_by_key(|edge| std::cmp::Reverse(automaton.states[edge.1].distance));
        edges.iter().map(|edge| Some((bdd(&edge.0)?, edge.1))).collect::<Option<Vec<_>>>()
    };
    let mut edges = Vec::new();
    for automaton in automata {
        control.charge(work::EDGE * automaton.states.len())?;
        let all = automaton.states.iter().map(|state| live_edges(automaton, state));
        let Some(all) = all.collect::<Option<Vec<_>>>() else { return Ok(None) };
        edges.push(all);
    }
    let Some(guard) = bdd(first) else { return Ok(None) };
    let mut pending = vec![Choice { from: vec![0; edges.len()].into(), targets: vec![], guard }];
    let mut seen = FxHashSet::<Rc<[usize]>>::default();
    while let Some(Choice { from, targets, guard }) = pending.pop() {
        control.charge(work::EXPANSION + work::ALLOCATION * guard.size() + targets.len())?;
        if guard.size() > MAX_GUARD_NODES || seen.len() * edges.len() > MAX_STORED {
            return Ok(None);
        }
        let turn = targets.len();
        if turn < edges.len() {
            for (own, target) in &edges[turn][from[turn]] {
                let guard = guard::and(&guard, own);
                if !guard.is_false() {
                    let targets = [&targets[..], &[*target]].concat();
                    pending.push(Choice { from: from.clone(), targets, guard });
                }
            }
        } else if automata.iter().zip(&targets).all(|(one, &at)| one.states[at].accepting) {
            return Ok(Some(true));
        } else {
            let from: Rc<[usize]> = targets.into();
            if seen.insert(from.clone()) {
                pending.push(Choice { from, targets: Vec::new(), guard: variables.mk_true() });
            }
        }
    }
    Ok(Some(false))
}
