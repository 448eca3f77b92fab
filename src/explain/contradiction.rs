//! Looking for conjuncts that contradict each other. Of several conflicts, that is the one to show:
//! it is a mistake in the goal whatever the task, and it often causes the others.

use std::collections::BTreeMap;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::cause::LIMIT;
use super::limited;
use super::shrink::{Member, Shrinker, Verdict};
use crate::api::Run;
use crate::automaton::{Explicit, Translator, accept_together};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::work;
use crate::task::{Expr, FactId};

const SLICES: u32 = 10;

/// A conjunct's automata. Leaving out those that are too large makes no false contradiction.
struct Translated {
    index: usize,
    automata: Vec<(Explicit, Vec<FactId>)>,
}

/// The positions of some conjuncts that no trace satisfies together, if they are found in time.
pub fn find(run: &Run<'_>, time: Duration) -> Option<Vec<usize>> {
    let control = limited(run, time);
    let (mut translator, mut members) = (Translator::free(&run.task.model, &control), Vec::new());
    for (index, conjunct) in run.goal.conjuncts.iter().enumerate() {
        let parts = translator.parts(std::slice::from_ref(conjunct), LIMIT).ok()?;
        let automata = parts.into_iter().flatten().map(|automaton| {
            let facts = automaton.facts();
            (automaton, facts)
        });
        members.push(Member::open(Translated { index, automata: automata.collect() }));
    }
    let judge = &mut |members: &[&Member<Translated>], slice| {
        judge(members, translator.atoms.len(), &limited(run, slice)).unwrap_or(Verdict::NeedsTime)
    };
    if judge(&Vec::from_iter(&members), time / 2) != Verdict::Unsolvable {
        return None;
    }
    let time_left = &|| control.check().ok().and(control.time_left()).unwrap_or_default();
    Shrinker { first_slice: time / SLICES, time_left, judge }.shrink(&mut members);
    Some(members.iter().map(|member| member.item.index).collect())
}

/// Groups that share no atom are tried alone first: their product would hide a contradiction in
/// one of them behind all combinations of the others' states.
fn judge(members: &[&Member<Translated>], atoms: usize, control: &Control) -> Result<Verdict> {
    let all: Vec<_> = members.iter().flat_map(|member| &member.item.automata).collect();
    let mut groups = groups(&all);
    if groups.len() > 1 {
        groups.push(all.iter().map(|(automaton, _)| automaton).collect());
    }
    let mut verdict = Verdict::Solvable;
    for group in groups {
        control.charge(work::RECORD * atoms)?;
        match accept_together(&group, atoms, &Expr::True, control)? {
            Some(false) => return Ok(Verdict::Unsolvable),
            Some(true) => {}
            None => verdict = Verdict::Hopeless,
        }
    }
    Ok(verdict)
}

/// The automata that are connected by their atoms, smallest group first.
fn groups<'a>(all: &[&'a (Explicit, Vec<FactId>)]) -> Vec<Vec<&'a Explicit>> {
    fn root(parents: &mut [usize], mut at: usize) -> usize {
        while parents[at] != at {
            parents[at] = parents[parents[at]];
            at = parents[at];
        }
        at
    }
    let (mut parents, mut readers) = (Vec::from_iter(0..all.len()), FxHashMap::default());
    for (at, (_, facts)) in all.iter().enumerate() {
        for fact in facts {
            let earlier = root(&mut parents, *readers.entry(fact).or_insert(at));
            parents[earlier] = at;
        }
    }
    let mut groups = BTreeMap::<usize, Vec<_>>::new();
    for (at, (automaton, _)) in all.iter().enumerate() {
        groups.entry(root(&mut parents, at)).or_default().push(automaton);
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort_by_key(Vec::len);
    groups
}
