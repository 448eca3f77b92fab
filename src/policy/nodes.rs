//! The policy under construction: its nodes, their regions, and the links between them.
//!
//! From every state of a node's region, each linked outcome leads into its target's region, and
//! the node's tests tell outcomes with different targets apart. Regions only shrink.

use rustc_hash::FxHashMap;

use super::region::{Allowed, Death, Region};
use super::regression::Regression;
use crate::automaton::Product;
use crate::base::bits::{self, Word};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::ids::ids;
use crate::task::numeric::VariableId;
use crate::task::{ActionId, FactId, GroundTask};

ids! {
    NodeId;
}

/// Something that an executor can look at.
#[derive(Clone, Copy)]
pub enum Test {
    Atom(FactId),
    Variable(VariableId),
}

impl Test {
    pub fn reading(self, task: &GroundTask, state: &[Word]) -> Vec<Word> {
        match self {
            Self::Atom(fact) => vec![bits::get(state, fact.index()).into()],
            Self::Variable(variable) => state[task.facts.numbers.words_of(variable)].to_vec(),
        }
    }
}

pub struct Node {
    pub region: Region,
    /// The outcome that the node's weak plan hopes for. A node without one stops.
    pub hope: Option<ActionId>,
    /// For each outcome of the action, its target unless it is open.
    pub targets: Vec<Option<NodeId>>,
    pub tests: Vec<Test>,
    /// At least the steps that a lucky execution takes from here.
    pub rank: usize,
    /// What [`remaining`] says of the witness.
    pub owed: u64,
    /// The nodes that have had a link to this one.
    pub sources: Vec<NodeId>,
    pub is_live: bool,
}

pub struct Nodes<'t> {
    task: &'t GroundTask,
    pub regression: Regression<'t>,
    pub all: Vec<Node>,
    /// Each node is filed under one fact that holds in all its region, if there is one.
    filed: FxHashMap<usize, Vec<NodeId>>,
    keys: Vec<Word>,
    unfiled: Vec<NodeId>,
}

/// The state after each outcome of an action. It must be known that none is fatal.
pub fn successors(product: &Product<'_>, state: &[Word], action: ActionId) -> Vec<Vec<Word>> {
    let after = |outcome| {
        let mut next = Vec::new();
        product.outcome(state, outcome, &mut next);
        next
    };
    product.task.outcomes(action).map(after).collect()
}

/// The number of an outcome among those of its action.
pub fn position(task: &GroundTask, outcome: ActionId) -> usize {
    task.outcomes(outcome).take_while(|&own| own != outcome).count()
}

/// How far the automata are from acceptance.
pub fn remaining(product: &Product<'_>, state: &[Word]) -> u64 {
    product.unfinished(state).map(|(id, at)| u64::from(product.factors[id].remaining(at))).sum()
}

impl<'t> Nodes<'t> {
    pub fn new(task: &'t GroundTask) -> Self {
        let (all, filed, unfiled) = Default::default();
        let keys = vec![0; task.fact_words()];
        Self { task, regression: Regression::new(task), all, filed, keys, unfiled }
    }

    /// The live nodes whose region holds `state`.
    pub fn serving<'s>(
        &'s self,
        product: &'s Product<'_>,
        state: &'s [Word],
    ) -> impl Iterator<Item = NodeId> + 's {
        let words = self.keys.iter().zip(state).enumerate();
        let keys = words.flat_map(|(at, (keys, word))| bits::ones_in(at, keys & word));
        let candidates = keys.flat_map(|key| &self.filed[&key]).chain(&self.unfiled).copied();
        candidates
            .filter(|&id| self.all[id].is_live && self.all[id].region.contains(product, state))
    }

    /// Of the nodes that serve `state` and are `welcome`, the one nearest to a stop.
    pub fn find(
        &mut self,
        product: &Product<'_>,
        state: &[Word],
        welcome: impl Fn(&Node) -> bool,
    ) -> Option<NodeId> {
        let found = self.serving(product, state).filter(|&id| welcome(&self.all[id]));
        let found = found.min_by_key(|&id| self.all[id].rank);
        let stops = found.is_some_and(|id| self.all[id].hope.is_none());
        if !stops && product.is_accepting(state) { Some(self.stop(product, state)) } else { found }
    }

    fn stop(&mut self, product: &Product<'_>, state: &[Word]) -> NodeId {
        let mut region = Region::around(self.task, state.to_vec());
        for id in product.factor_ids() {
            let accepts = |own| product.factors[id].is_accepting(own);
            let allowed = Allowed::passing(
                product,
                id,
                product.factor_state(state, id),
                Death::Misses,
                accepts,
            );
            region.automata.extend(allowed.map(|allowed| (id, allowed)));
        }
        let id = self.push(product, region, None, Vec::new(), 0);
        self.unfiled.push(id);
        id
    }

    /// A node for `state`, whose outcomes lead into the regions of their `targets`.
    pub fn add(
        &mut self,
        product: &Product<'_>,
        state: Vec<Word>,
        hope: ActionId,
        targets: Vec<Option<NodeId>>,
        control: &Control,
    ) -> Result<NodeId> {
        let mut region = Region::around(self.task, state);
        self.regression.precondition(&self.task.actions[hope], &mut region);
        let rank = targets.iter().flatten().map(|&own| self.all[own].rank + 1).max().unwrap_or(0);
        let id = self.push(product, region, Some(hope), vec![None; targets.len()], rank);
        for (outcome, target) in targets.into_iter().enumerate() {
            target.into_iter().for_each(|target| self.link(id, outcome, target));
        }
        self.tighten(product, id, control)?;
        self.file(product, id);
        Ok(id)
    }

    fn push(
        &mut self,
        product: &Product<'_>,
        region: Region,
        hope: Option<ActionId>,
        targets: Vec<Option<NodeId>>,
        rank: usize,
    ) -> NodeId {
        let ((tests, sources), owed) = (Default::default(), remaining(product, &region.witness));
        self.all.push(Node { region, hope, targets, tests, rank, owed, sources, is_live: true });
        NodeId::new(self.all.len() - 1)
    }

    /// A fact that is false at the start is likely to be rare.
    fn file(&mut self, product: &Product<'_>, id: NodeId) {
        let Region { witness, mask, .. } = &self.all[id].region;
        let words = mask[..self.task.fact_words()].iter().zip(witness).enumerate();
        let facts = words.flat_map(|(at, (mask, word))| bits::ones_in(at, mask & word));
        let crowd = |key: &usize| self.filed.get(key).map_or(0, Vec::len);
        match facts.min_by_key(|key| (bits::get(&product.start, *key), crowd(key))) {
            Some(key) => {
                bits::set(&mut self.keys, key);
                self.filed.entry(key).or_default().push(id);
            }
            None => self.unfiled.push(id),
        }
    }

    /// The region is right again after [`Self::tighten`].
    pub fn link(&mut self, source: NodeId, outcome: usize, target: NodeId) {
        self.all[source].targets[outcome] = Some(target);
        let sources = &mut self.all[target].sources;
        sources.extend((sources.last() != Some(&source)).then_some(source));
    }

    /// Opens the links that the witness no longer follows, and shrinks the region to the states
    /// that follow the others. Returns whether it shrank.
    pub fn tighten(
        &mut self,
        product: &Product<'_>,
        id: NodeId,
        control: &Control,
    ) -> Result<bool> {
        let (task, node) = (self.task, &self.all[id]);
        let Some(hope) = node.hope else { return Ok(false) };
        let work = 200 + product.step_work() + 4 * task.words() + 40 * node.region.automata.len();
        control.charge(work * node.targets.len())?;
        let mut before = node.region.clone();
        let successors = successors(product, &before.witness, hope);
        for (outcome, next) in successors.iter().enumerate() {
            let target = self.all[id].targets[outcome].map(|own| &self.all[own]);
            if target.is_some_and(|own| !own.is_live || !own.region.contains(product, next)) {
                control.mark("policy link broken");
                self.all[id].targets[outcome] = None;
            }
        }
        self.tell_apart(id, hope, &successors)?;
        let mut shrank = false;
        for ((outcome, witness), at) in task.outcomes(hope).zip(successors).zip(0..) {
            let (outcome, Node { targets, tests, .. }) = (&task.actions[outcome], &self.all[id]);
            let Some(target) = targets[at].map(|own| &self.all[own].region) else { continue };
            let mut after =
                Region { witness, mask: target.mask.clone(), automata: target.automata.clone() };
            for &test in tests {
                match test {
                    Test::Atom(fact) => self.regression.fix(&mut after, fact),
                    Test::Variable(variable) => after.fix_variable(task, variable),
                }
            }
            // What is known in any case lets the automata ask for less.
            let effects = outcome.effects.iter().chain(&outcome.required).map(|own| own.fact());
            if outcome.conditional.is_empty() {
                let basic = effects.filter(|&fact| !task.facts.is_derived(fact));
                basic.for_each(|fact| self.regression.fix(&mut after, fact));
            }
            before.automata =
                self.regression.automata(product, &before.witness, &mut after, Death::Misses);
            self.regression.effects(outcome, &after, &mut before);
            shrank |= self.all[id].region.narrow(&before);
        }
        Ok(shrank)
    }

    /// Adds tests until no two outcomes with different targets look alike.
    fn tell_apart(&mut self, id: NodeId, hope: ActionId, successors: &[Vec<Word>]) -> Result<()> {
        let (task, node) = (self.task, &mut self.all[id]);
        while node.targets.iter().flatten().nth(1).is_some() {
            let mut seen = FxHashMap::default();
            let alike = successors.iter().zip(&node.targets).find_map(|(next, target)| {
                let look =
                    Vec::from_iter(node.tests.iter().flat_map(|own| own.reading(task, next)));
                let (first, first_target) = *seen.entry(look).or_insert((next, (*target)?));
                (Some(first_target) != *target).then_some((first, next))
            });
            let Some((first, second)) = alike else { break };
            let words = first[..task.fact_words()].iter().zip(second).enumerate();
            let facts = words.flat_map(|(at, (a, b))| bits::ones_in(at, a ^ b)).map(FactId::new);
            let is_free = |&fact: &FactId| {
                let sets =
                    |own: ActionId| task.actions[own].effects.iter().any(|e| e.fact() == fact);
                node.region.fixes(fact) || task.outcomes(hope).all(sets)
            };
            let atom =
                facts.filter(|&fact| !task.facts.is_derived(fact)).min_by_key(|own| !is_free(own));
            let mut variables =
                VariableId::all(task.facts.numbers.variable_count()).map(Test::Variable);
            let differs = |own: &Test| own.reading(task, first) != own.reading(task, second);
            let test = atom.map(Test::Atom).or_else(|| variables.find(differs));
            node.tests.push(test.ok_or_else(|| Error::internal("one state has two nodes"))?);
        }
        Ok(())
    }
}
