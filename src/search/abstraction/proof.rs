//! Why there is no plan, in words.

use super::pairs::{Obstacle, Pairs};
use super::pattern::Pattern;
use super::subject::Subject;
use super::table::{Extent, Limits, Table};
use crate::automaton::{FactorId, Product};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::task::{FactId, Literal};

const MAX_NAMED_FACTS: usize = 12;
/// More facts than this that differ only after their first argument are named as one.
const MAX_ALIKE: usize = 3;

/// What a verdict of "unsolvable" rests on.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// The positions of conjuncts that no plan satisfies together; none if they are not known.
    pub origins: Vec<usize>,
    /// A clause, such as "`(on a b)` and `(on b a)` never hold together".
    pub reason: String,
}

/// A proof as the prover keeps it.
#[derive(Clone)]
pub enum Grounds {
    Pairs(FactorId, Obstacle),
    /// The projection on this pattern has no plan.
    Projection(Pattern),
}

impl Grounds {
    /// The proof that no reachable state has a plan, if the pairs give one.
    pub fn of(pairs: &Pairs, product: &Product<'_>) -> Option<Self> {
        pairs.obstacle(product).map(|(factor, obstacle)| Self::Pairs(factor, obstacle))
    }

    /// Leaves out the factors and facts that the proof does not need, until the work count
    /// reaches `end`. It is a proof at every moment.
    pub fn shrink(
        &mut self,
        subject: Subject<'_>,
        start: &[Word],
        end: u64,
        control: &Control,
    ) -> Result<()> {
        let Self::Projection(pattern) = self else { return Ok(()) };
        let Pattern { facts, factors } = pattern.clone();
        let mut groups: Vec<_> = facts.iter().flat_map(|&fact| subject.groups_of(fact)).collect();
        groups.sort_unstable_by_key(|&(id, _)| id);
        groups.dedup_by_key(|&mut (id, _)| id);
        let parts = (factors.iter().map(|factor| (&[][..], Some(factor))))
            .chain(groups.iter().map(|&(_, group)| (group, None)))
            .chain(facts.chunks(1).map(|fact| (fact, None)));
        for (facts, factor) in parts.take_while(|_| control.work() < end) {
            let mut smaller = pattern.clone();
            smaller.facts.retain(|fact| !facts.contains(fact));
            smaller.factors.retain(|own| Some(own) != factor);
            if smaller != *pattern {
                let mut table = Table::new(subject, smaller, start, control)?;
                let limits = Limits { arcs: 0, words: usize::MAX };
                let share = control.work() + end.saturating_sub(control.work()) / 2;
                if table.explore(limits, share, control)? == Extent::Complete
                    && table.goals.is_empty()
                {
                    *pattern = table.projection.pattern;
                }
            }
        }
        Ok(())
    }

    pub fn describe(&self, product: &Product<'_>) -> Proof {
        let name = |literal: Literal| format!("`{}`", product.task.facts.show(&literal.into()));
        let (factors, reason) = match self {
            Self::Pairs(factor, obstacle) => (
                std::slice::from_ref(factor),
                match *obstacle {
                    Obstacle::Never(literal) => format!("{} never holds", name(literal)),
                    Obstacle::Apart(first, second) => {
                        format!("{} and {} never hold together", name(first), name(second))
                    }
                    Obstacle::TooLate(literal) => {
                        format!(
                            "{} cannot hold any more by the time that it is needed",
                            name(literal)
                        )
                    }
                },
            ),
            Self::Projection(Pattern { facts, factors }) => (
                &factors[..],
                match facts[..] {
                    [] => "no sequence of states will do, whatever the actions change".into(),
                    _ => format!("the actions allow no such course of {}", list(product, facts)),
                },
            ),
        };
        let mut origins: Vec<_> =
            factors.iter().flat_map(|&id| &product.factors[id].origins).copied().collect();
        origins.sort_unstable();
        origins.dedup();
        Proof { origins, reason }
    }
}

fn list(product: &Product<'_>, visible: &[FactId]) -> String {
    let mut names: Vec<_> = visible.iter().map(|&fact| product.task.facts.name(fact)).collect();
    names.sort_unstable();
    let head = |name: &String| name.split(' ').take(2).collect::<Vec<_>>().join(" ");
    let mut shown = Vec::new();
    for alike in names.chunk_by(|first, second| head(first) == head(second)) {
        if alike.len() > MAX_ALIKE {
            shown.push(format!("`{} …)`", head(&alike[0])));
        } else {
            shown.extend(alike.iter().map(|name| format!("`{name}`")));
        }
    }
    if shown.len() > MAX_NAMED_FACTS {
        let more = shown.drain(MAX_NAMED_FACTS - 1..).count();
        shown.push(format!("{more} more"));
    }
    match shown.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => shown.concat(),
    }
}
