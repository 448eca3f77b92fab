//! What all projections of one product look up.

use rustc_hash::FxHashMap;

use super::pairs::Pairs;
use crate::automaton::{FactorId, Product};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::lists::Lists;
use crate::task::{ActionId, Expr, FactId, Literal};

/// A derived fact is replaced by its rules this many levels deep, while that takes no more than
/// this many literals. Past that it is unknown.
const UNFOLDINGS: usize = 3;
const MAX_DEFINITION: usize = 128;
/// The work of filing one action, and of unfolding one rule.
pub const FILING_WORK: usize = 30;
const UNFOLDING_WORK: usize = 100;

pub struct Catalogue {
    /// The actions that may change each fact, of those that can matter and can apply.
    changers: Lists<ActionId>,
    /// How many actions can matter and can apply.
    pub usable: usize,
    /// What is equivalent to a derived fact in every state.
    definitions: FxHashMap<FactId, Expr>,
    /// The basic facts that each explicit factor depends on, and the reverse.
    reads: Lists<FactId>,
    readers: Lists<FactorId>,
}

impl Catalogue {
    pub fn new(product: &Product<'_>, control: &Control) -> Result<Self> {
        let task = product.task;
        control.charge(FILING_WORK * task.actions.len())?;
        let is_usable = |&id: &ActionId| {
            product.is_relevant(id)
                && !product.mutexes().contradict(task.actions[id].required.iter().copied())
        };
        let usable: Vec<_> = ActionId::all(task.actions.len()).filter(is_usable).collect();
        let changes = usable.iter().flat_map(|&id| {
            task.actions[id].possible_effects().map(move |effect| (effect.fact().index(), id))
        });
        let (definitions, mut reads) = (definitions(product, control)?, Lists::default());
        for factor in &product.factors {
            let mut facts = Vec::new();
            for fact in factor.facts.iter().filter(|_| factor.explicit().is_some()) {
                let inner = definitions.get(fact).into_iter().flat_map(Expr::literals);
                facts.extend(inner.map(Literal::fact).chain([*fact]));
            }
            facts.retain(|&fact| !task.facts.is_derived(fact));
            facts.sort_unstable();
            facts.dedup();
            reads.push(facts);
        }
        let uses = product
            .factor_ids()
            .flat_map(|id| reads.get(id.index()).iter().map(move |fact| (fact.index(), id)));
        Ok(Self {
            changers: Lists::group(task.facts.len(), changes),
            usable: usable.len(),
            definitions,
            readers: Lists::group(task.facts.len(), uses),
            reads,
        })
    }

    pub fn changers(&self, fact: FactId) -> &[ActionId] {
        self.changers.get(fact.index())
    }

    pub fn reads(&self, factor: FactorId) -> &[FactId] {
        self.reads.get(factor.index())
    }

    pub fn readers(&self, fact: FactId) -> &[FactorId] {
        self.readers.get(fact.index())
    }

    /// What a derived literal stands for. That may still mention derived facts.
    pub fn definition(&self, literal: Literal) -> Option<Expr> {
        define(&self.definitions, literal)
    }
}

fn define(definitions: &FxHashMap<FactId, Expr>, literal: Literal) -> Option<Expr> {
    let body = definitions.get(&literal.fact())?;
    Some(if literal.is_positive() { body.clone() } else { body.negated() })
}

/// A derived fact holds exactly if one of its rules applies, also where they are recursive.
fn definitions(product: &Product<'_>, control: &Control) -> Result<FxHashMap<FactId, Expr>> {
    let is_small = |body: &Expr| body.literals().nth(MAX_DEFINITION).is_none();
    let mut bodies = FxHashMap::<_, Vec<_>>::default();
    for rule in &product.task.axioms.rules {
        bodies.entry(rule.head).or_default().push(rule.body.clone());
    }
    let mut direct: FxHashMap<_, _> =
        bodies.into_iter().map(|(head, bodies)| (head, Expr::or(bodies))).collect();
    direct.retain(|_, body| is_small(body));
    let mut unfolded = direct.clone();
    for body in unfolded.values_mut() {
        for _ in 1..UNFOLDINGS {
            control.charge(UNFOLDING_WORK)?;
            let deeper = body.substitute(&mut |own| define(&direct, own).unwrap_or(own.into()));
            if is_small(&deeper) {
                *body = deeper;
            }
        }
    }
    Ok(unfolded)
}

/// A product, and what is known about it so far.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub product: &'a Product<'a>,
    pub catalogue: &'a Catalogue,
    pub pairs: Option<&'a Pairs>,
}

impl<'a> Subject<'a> {
    /// The mutex groups that have `fact`, each with its number.
    pub fn groups_of(self, fact: FactId) -> impl Iterator<Item = (u32, &'a [FactId])> + Clone {
        let mutexes = self.product.mutexes();
        mutexes.groups_of(fact).iter().map(|&id| (id, mutexes.groups.get(id as usize)))
    }
}
