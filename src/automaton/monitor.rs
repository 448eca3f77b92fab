//! Following a goal along a trace. The automata read the goal's own propositions, so they outlast
//! any grounding, and a product can take them up where they stand.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::factor::{Factor, StateId, States};
use super::joint::{groups, is_hopeless};
use super::lower::lower;
use super::propositions::Propositions;
use super::strand::{Past, Spinner, Strand, check_exact};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::logic::Goal;
use crate::pddl::Proposition;
use crate::task::{Expr, GroundTask};

/// So many verdicts on groups of automata are remembered, which bounds the memory of a long run.
const MAX_REMEMBERED: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    /// The trace could end here.
    Satisfied,
    Pending,
    /// No continuation satisfies the conjuncts with these numbers.
    Violated(Vec<usize>),
}

/// Whether some automata, by group number and states, can still accept together.
type Verdicts = FxHashMap<(usize, Vec<StateId>), bool>;

struct Automata {
    /// What the facts in the guards stand for.
    propositions: Propositions,
    strands: Vec<Strand>,
    factors: Vec<Factor>,
    groups: Vec<Vec<usize>>,
    hopeless: Mutex<Verdicts>,
}

/// The letters that led a lazy automaton to each state on its way, with the loops cut out.
type Trail = Vec<(Vec<Word>, StateId)>;

#[derive(Clone)]
pub struct Monitor {
    automata: Arc<Automata>,
    /// `None` for an automaton that has died.
    states: Vec<Option<StateId>>,
    trails: FxHashMap<usize, Trail>,
}

impl Monitor {
    /// It has read nothing yet.
    pub fn new(goal: &Goal, control: &Control) -> Result<Self> {
        Self::of(goal, true, control)
    }

    /// With one automaton for each conjunct, as preferences need.
    pub fn unsplit(goal: &Goal, control: &Control) -> Result<Self> {
        Self::of(goal, false, control)
    }

    fn of(goal: &Goal, splits: bool, control: &Control) -> Result<Self> {
        let mut propositions = Propositions::default();
        let mut lowered = lower(goal, |leaf| Ok(propositions.literal(leaf)), control)?;
        if splits {
            lowered.split();
        }
        let strands = Spinner::default().spin(&lowered, control)?;
        // A lazy automaton keeps its control, and must outlive the limits of this call.
        let unlimited = Control::default();
        let factors: Vec<_> = strands
            .iter()
            .map(|own| own.factor(&|guard| *guard == Expr::False, &unlimited))
            .collect();
        let states = vec![Some(StateId::new(0)); factors.len()];
        let automata = Automata {
            propositions,
            strands,
            groups: groups(&factors),
            factors,
            hopeless: Mutex::default(),
        };
        Ok(Self { automata: automata.into(), states, trails: FxHashMap::default() })
    }

    /// Reads the next state of the trace.
    pub fn read(&mut self, holds: impl FnMut(&Proposition) -> bool) -> Result<()> {
        let Automata { propositions, factors, .. } = &*self.automata;
        let valuation = propositions.valuation(holds);
        for (number, (factor, state)) in factors.iter().zip(&mut self.states).enumerate() {
            *state = state
                .and_then(|at| factor.step(at, &valuation))
                .filter(|&at| factor.remaining(at) < u32::MAX);
            match (&factor.states, *state) {
                (States::Explicit(_), _) => {}
                (States::Lazy(_), None) => check_exact(factor, &Control::default())?,
                (States::Lazy(lazy), Some(reached)) => {
                    let trail = self.trails.entry(number).or_default();
                    match trail.iter().position(|own| own.1 == reached) {
                        Some(earlier) => trail.truncate(earlier + 1),
                        None => trail.push((lazy.letter(&valuation), reached)),
                    }
                }
            }
        }
        Ok(())
    }

    /// "Pending" also stands for a conflict that is too large to find quickly.
    pub fn standing(&self, control: &Control) -> Result<Standing> {
        let Automata { factors, groups, hopeless, .. } = &*self.automata;
        if let Some(dead) = self.states.iter().position(Option::is_none) {
            return Ok(Standing::Violated(factors[dead].origins.clone()));
        }
        let state = |number: usize| self.states[number].unwrap_or_default();
        let accepts = |&number: &usize| factors[number].is_accepting(state(number));
        let mut verdicts = hopeless.lock().unwrap_or_else(PoisonError::into_inner);
        for (id, group) in groups.iter().enumerate().filter(|(_, group)| !group.iter().all(accepts))
        {
            let key = (id, group.iter().map(|&number| state(number)).collect());
            let members = group.iter().map(|&number| (&factors[number], state(number)));
            let is_lost = verdicts
                .get(&key)
                .map_or_else(|| is_hopeless(members, control), |&known| Ok(known))?;
            if verdicts.len() >= MAX_REMEMBERED {
                verdicts.clear();
            }
            verdicts.insert(key, is_lost);
            if is_lost {
                let mut origins: Vec<_> =
                    group.iter().flat_map(|&number| &factors[number].origins).copied().collect();
                origins.sort_unstable();
                origins.dedup();
                return Ok(Standing::Violated(origins));
            }
        }
        Ok(if (0..factors.len()).all(|number| accepts(&number)) {
            Standing::Satisfied
        } else {
            Standing::Pending
        })
    }

    /// The automata where they stand, over the facts of a task that covers the goal. The monitor
    /// must have read at least one state.
    pub fn strands(&self, task: &GroundTask) -> Result<Vec<Strand>> {
        let Automata { propositions, strands, .. } = &*self.automata;
        let mut replace = propositions.meanings(task)?;
        let resumed = |(number, strand): (usize, &Strand)| {
            let mut strand = strand.substituted(&mut replace);
            strand.past = match (self.states[number], self.trails.get(&number)) {
                (None, _) => Past::Lost,
                (Some(_), Some(trail)) => {
                    Past::Letters(trail.iter().map(|own| own.0.clone()).collect())
                }
                (Some(state), None) => Past::State(state),
            };
            strand
        };
        Ok(strands.iter().enumerate().map(resumed).collect())
    }
}
