//! Koehler and Hoffmann's reasonable orders between goals.

use rustc_hash::FxHashMap;

use crate::automaton::Product;
use crate::search::relaxed::relaxation::Relaxation;
use crate::task::{Action, Literal};

/// Puts positive literals, given in order, into stages.
///
/// A goal comes before another if every action that achieves it deletes the other, or needs a
/// fact that is mutex with the other. Goals on a cycle share the last stage.
pub fn stages(
    product: &Product<'_>,
    relaxation: &Relaxation,
    goals: &[Literal],
) -> Vec<Vec<Literal>> {
    let (mutexes, graph) = (product.mutexes(), &relaxation.graph);
    let mut in_group = FxHashMap::default();
    for (number, goal) in goals.iter().enumerate() {
        in_group.extend(mutexes.groups_of(goal.fact()).iter().map(|&group| (group, number)));
    }
    let (mut later, mut waiting) = (Vec::new(), vec![0; goals.len()]);
    for (number, &goal) in goals.iter().enumerate() {
        let spoilt = |action: &Action| {
            let needed = action.required.iter().filter(|literal| literal.is_positive());
            let rivals = needed.flat_map(|&literal| {
                let rivals = mutexes
                    .groups_of(literal.fact())
                    .iter()
                    .filter_map(|group| in_group.get(group).copied());
                rivals.filter(move |&rival| goals[rival] != literal)
            });
            let deleted =
                action.effects.iter().filter_map(|&effect| goals.binary_search(&!effect).ok());
            rivals.chain(deleted).filter(|&other| other != number).collect::<Vec<_>>()
        };
        let achievers =
            relaxation.node(goal).map_or(&[][..], |node| graph.achievers.get(node.index()));
        let mut options = achievers
            .iter()
            .filter_map(|&operator| graph.roles[operator].action())
            .map(|id| spoilt(&product.task.actions[id]));
        let mut common = options.next().unwrap_or_default();
        while let Some(more) = (!common.is_empty()).then(|| options.next()).flatten() {
            common.retain(|other| more.contains(other));
        }
        common.iter().for_each(|&other| waiting[other] += 1);
        later.push(common);
    }
    let mut stages = Vec::new();
    let mut ready: Vec<_> = (0..goals.len()).filter(|&goal| waiting[goal] == 0).collect();
    while !ready.is_empty() {
        stages.push(ready.iter().map(|&goal| goals[goal]).collect());
        let is_freed = |&goal: &usize| {
            waiting[goal] -= 1;
            waiting[goal] == 0
        };
        ready = ready.iter().flat_map(|&goal| &later[goal]).copied().filter(is_freed).collect();
    }
    let cyclic: Vec<_> =
        (0..goals.len()).filter(|&goal| waiting[goal] > 0).map(|goal| goals[goal]).collect();
    stages.extend((!cyclic.is_empty()).then_some(cyclic));
    stages
}
