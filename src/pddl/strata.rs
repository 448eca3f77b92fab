//! The order in which derived predicates are evaluated.

use rustc_hash::FxHashSet;

use super::formula::Node;
use super::model::{Model, PredicateId};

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
                uses[rule.head].push((atom.predicate, positive, number));
            }
        }
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for head in PredicateId::all(uses.len()) {
            for &(used, positive, rule) in &uses[head] {
                let needed =
                    model.predicates[used].stratum.map(|level| level + usize::from(!positive));
                if needed > Some(model.rules.len()) {
                    return Err(rule);
                }
                if needed > model.predicates[head].stratum {
                    model.predicates[head].stratum = needed;
                    changed = true;
                }
            }
        }
    }
    for head in PredicateId::all(uses.len()) {
        let (mut pending, mut seen) = (vec![head], FxHashSet::default());
        while let Some(predicate) = pending.pop() {
            let used = uses[predicate].iter().map(|&(used, ..)| used);
            pending.extend(used.filter(|&used| seen.insert(used)));
        }
        model.predicates[head].recursive = seen.contains(&head);
    }
    Ok(())
}
