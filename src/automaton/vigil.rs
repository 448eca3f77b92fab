//! Following a goal along a trace that never ends. As a [`Monitor`](super::Monitor) does, it reads
//! the goal's own propositions.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::alphabet::Budget;
use super::buchi::{Buchi, SetId};
use super::explicit::Explicit;
use super::lower::{Lowered, Part, lower_for};
use super::ltlf::Horizon;
use super::omega;
use super::propositions::Propositions;
use super::shape::{Letters, Shape};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::logic::Goal;
use crate::pddl::Proposition;
use crate::task::{Expr, GroundTask};

/// The automaton of more conjuncts than this would hardly ever fit.
const MAX_JOINED: usize = 12;

/// Conjuncts whose automaton is built in full, and so has no state that cannot accept.
struct Lookout {
    automaton: Explicit,
    origins: Vec<usize>,
}

struct Automata {
    propositions: Propositions,
    conjuncts: Vec<Buchi>,
    lookouts: Vec<Lookout>,
    is_exact: bool,
}

#[derive(Clone)]
pub struct Vigil {
    automata: Arc<Automata>,
    /// Where each conjunct stands, unless it has died, and the states that each lookout may be in.
    sets: Vec<Option<SetId>>,
    states: Vec<Vec<usize>>,
}

impl Vigil {
    /// It has read nothing yet.
    pub fn new(goal: &Goal, control: &Control) -> Result<Self> {
        let mut propositions = Propositions::default();
        let mut lowered =
            lower_for(Horizon::Infinite, goal, |leaf| Ok(propositions.literal(leaf)), control)?;
        lowered.split();
        // The automata keep their control, and must outlive the limits of this call.
        let conjuncts = Buchi::of(&lowered, &Control::default())?;
        let (mut lookouts, mut is_exact) = (Vec::new(), true);
        for group in groups(&lowered)? {
            let is_few = group.len() <= MAX_JOINED;
            let joint = if is_few { Lookout::new(&mut lowered, &group, control)? } else { None };
            is_exact &= joint.is_some();
            for part in group.chunks(1).filter(|_| joint.is_none() && group.len() > 1) {
                lookouts.extend(Lookout::new(&mut lowered, part, control)?);
            }
            lookouts.extend(joint);
        }
        let start = |own: &Lookout| Vec::from_iter(own.automaton.is_live(0).then_some(0));
        Ok(Self {
            sets: vec![Some(SetId::INITIAL); conjuncts.len()],
            states: lookouts.iter().map(start).collect(),
            automata: Automata { propositions, conjuncts, lookouts, is_exact }.into(),
        })
    }

    /// Reads the next state of the trace.
    pub fn read(&mut self, holds: impl FnMut(&Proposition) -> bool) -> Result<()> {
        let Automata { propositions, conjuncts, lookouts, .. } = &*self.automata;
        let valuation = propositions.valuation(holds);
        for (conjunct, set) in conjuncts.iter().zip(&mut self.sets) {
            *set = set.map(|own| conjunct.step(own, &valuation)).transpose()?.flatten();
        }
        for (Lookout { automaton, .. }, states) in lookouts.iter().zip(&mut self.states) {
            let edges = states.iter().flat_map(|&state| &automaton.states[state].edges);
            *states = edges.filter(|edge| edge.0.holds(&valuation)).map(|edge| edge.1).collect();
            states.sort_unstable();
            states.dedup();
        }
        Ok(())
    }

    /// The numbers of some conjuncts that no continuation satisfies together.
    pub fn lost(&self) -> Option<Vec<usize>> {
        let Automata { conjuncts, lookouts, .. } = &*self.automata;
        let dead = self.sets.iter().position(Option::is_none).map(|at| &conjuncts[at].origins);
        let hopeless =
            || self.states.iter().position(Vec::is_empty).map(|at| &lookouts[at].origins);
        dead.or_else(hopeless).cloned()
    }

    /// Whether a goal that is not [`lost`](Self::lost) can be satisfied, if its propositions are free.
    pub fn is_exact(&self) -> bool {
        self.automata.is_exact
    }

    /// The automata over the facts of a task that covers the goal, each with where it stands.
    /// Those that have died are left out.
    pub fn resumed(&self, task: &GroundTask) -> Result<Vec<(Buchi, SetId)>> {
        let mut replace = self.automata.propositions.meanings(task)?;
        let standing = self.automata.conjuncts.iter().zip(&self.sets);
        Ok(standing.filter_map(|(own, &set)| Some((own.substituted(&mut replace), set?))).collect())
    }
}

impl Lookout {
    fn new(lowered: &mut Lowered, parts: &[Part], control: &Control) -> Result<Option<Self>> {
        let mut origins = Vec::from_iter(parts.iter().flat_map(|part| &part.origins).copied());
        origins.sort_unstable();
        origins.dedup();
        let formula = lowered.arena.junction(true, parts.iter().map(|part| part.formula));
        let (joint, mut letters) = (Part { formula, origins }, Letters::exact());
        let Ok(shape) = Shape::of(&lowered.arena, &joint, &mut letters) else { return Ok(None) };
        let built = omega::translate(&shape, letters.len(), Budget::for_planning(&shape), control)?;
        let automaton =
            built.map(|own| Explicit::new(&own, &letters, false, control)).transpose()?;
        Ok(automaton.map(|automaton| Self { automaton, origins: joint.origins }))
    }
}

/// The parts that can get in each other's way, since they share propositions.
fn groups(lowered: &Lowered) -> Result<Vec<Vec<Part>>> {
    let (mut parents, mut readers) = (Vec::from_iter(0..lowered.parts.len()), FxHashMap::default());
    for (at, part) in lowered.parts.iter().enumerate() {
        let mut letters = Letters::default();
        Shape::of(&lowered.arena, part, &mut letters)?;
        for literal in letters.meanings().flat_map(Expr::literals) {
            let earlier = *readers.entry(literal.fact()).or_insert(at);
            let earlier = super::joint::root(&mut parents, earlier);
            parents[earlier] = at;
        }
    }
    let mut groups = BTreeMap::<usize, Vec<_>>::new();
    for (at, part) in lowered.parts.iter().enumerate() {
        groups.entry(super::joint::root(&mut parents, at)).or_default().push(part.clone());
    }
    Ok(groups.into_values().collect())
}
