//! The Büchi automaton of a conjunct, written out in full. `buchi.rs` describes its states.

use biodivine_lib_bdd::Bdd;

use super::alphabet::{Alphabet, Budget, Scope};
use super::dfa::{Dfa, MAX_TERMS};
use super::guard;
use super::progression::{Debt, Key, Progression};
use super::shape::Shape;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::work;

/// An automaton that is laid out as a DFA is, but whose guards may overlap and leave letters out.
/// Some trace is accepted from each state, unless there is just one, without edges.
/// `None` if it exceeds the budget.
pub fn translate(
    shape: &Shape,
    letters: usize,
    budget: Budget,
    control: &Control,
) -> Result<Option<Dfa>> {
    let mut alphabet = Alphabet::new(letters, Scope::All(budget), control);
    let mut progression = Progression::new(shape);
    let automaton = Dfa::explore(progression.initial(), budget.states, control, |key| {
        let accepts = progression.is_accepting(key);
        let leaving = if accepts { &progression.owing(key, Debt::Everything) } else { key };
        let mut edges = Vec::<(Bdd, Key)>::new();
        for (guard, set) in progression.successors(leaving, &mut alphabet).ok()? {
            for target in progression.alternatives(&set) {
                match edges.iter_mut().find(|edge| edge.1 == target) {
                    Some(edge) => edge.0 = guard::or(&edge.0, &guard),
                    None => edges.push((guard.clone(), target)),
                }
            }
        }
        let fits = edges.len() <= budget.edges_per_state
            && edges.iter().all(|edge| guard::terms(&edge.0) <= MAX_TERMS);
        fits.then_some((accepts, edges))
    })?;
    let Some(mut automaton) = automaton else { return control.check().map(|()| None) };
    trim(&mut automaton, control)?;
    // On overlapping guards, minimization merges the states that are bisimilar.
    automaton.minimized(control).map(Some)
}

/// Drops the edges to states from which no run accepts infinitely often.
fn trim(automaton: &mut Dfa, control: &Control) -> Result<()> {
    let (sources, count) = (automaton.sources(), automaton.states.len());
    let mut is_live = vec![true; count];
    loop {
        control.charge(work::LOOKUP * count)?;
        let distances = automaton.distances();
        let mut lost =
            Vec::from_iter((0..count).filter(|&id| is_live[id] && distances[id].is_none()));
        lost.extend((0..count).filter(|&id| is_live[id] && automaton.states[id].edges.is_empty()));
        if lost.is_empty() {
            return Ok(());
        }
        while let Some(id) = lost.pop() {
            if !std::mem::replace(&mut is_live[id], false) {
                continue;
            }
            automaton.states[id].accepting = false;
            for &source in sources.get(id) {
                let edges = &mut automaton.states[source].edges;
                edges.retain(|edge| edge.1 != id);
                lost.extend(edges.is_empty().then_some(source));
            }
        }
    }
}
