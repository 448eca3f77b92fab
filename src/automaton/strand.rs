//! A conjunct that has been translated, but is not yet a factor of any product.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::alphabet::Budget;
use super::dfa::Dfa;
use super::factor::{Factor, StateId, States, Template};
use super::lazy::Lazy;
use super::lower::{Lowered, Part, lower};
use super::ltlf::{Arena, FUTURE, Horizon, Ltlf, TRUE};
use super::progression::{Course, Progression, too_complex};
use super::shape::{Letters, Shape};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::logic::Goal;
use crate::task::{Expr, GroundTask, Literal, Mutexes};

/// The work that one conjunct counts, beyond its translation.
const STRAND_WORK: usize = 2_000;

/// Shared by all conjuncts of one shape. Without a template, they are lazy.
pub(super) struct Translation {
    shape: Shape,
    course: Option<Course>,
    template: Option<Template>,
}

impl Translation {
    pub(super) fn along(
        shape: &Shape,
        course: &Course,
        letters: usize,
        control: &Control,
    ) -> Result<Self> {
        let progression = Progression::new(shape).along(Some(course));
        let dfa = Dfa::of(progression, letters, Budget::for_planning(shape), control)?;
        let template = dfa.as_ref().map(Template::new);
        Ok(Self { shape: shape.clone(), course: Some(course.clone()), template })
    }
}

/// What an automaton has read before a product starts.
#[derive(Clone, Default)]
pub(super) enum Past {
    /// Nothing: it reads the start state first.
    #[default]
    Nothing,
    /// A history that ends in the start state, and has left an explicit automaton here.
    State(StateId),
    /// The same for a lazy one, as letters that lead where the history did.
    Letters(Vec<Vec<Word>>),
    Lost,
}

#[derive(Clone)]
pub struct Strand {
    translation: Arc<Translation>,
    letters: Letters,
    /// The conjuncts of the goal that it comes from.
    pub origins: Vec<usize>,
    pub(super) past: Past,
}

/// Translates conjuncts, each shape once.
pub struct Spinner<'a> {
    known: FxHashMap<Shape, Arc<Translation>>,
    /// Conjuncts whose DFA exceeds this become lazy factors.
    budget: &'a dyn Fn(&Shape) -> Budget,
}

impl Default for Spinner<'_> {
    fn default() -> Self {
        Self::new(&Budget::for_planning)
    }
}

impl<'a> Spinner<'a> {
    pub(super) fn new(budget: &'a dyn Fn(&Shape) -> Budget) -> Self {
        Self { known: FxHashMap::default(), budget }
    }

    /// The strands of a goal on a task, split as far as they go.
    pub fn split(
        &mut self,
        task: &GroundTask,
        goal: &Goal,
        control: &Control,
    ) -> Result<Vec<Strand>> {
        let mut lowered = lower(goal, |leaf| task.facts.resolve(leaf), control)?;
        lowered.split();
        self.spin(&lowered, control)
    }

    /// One strand for each conjunct, but none for those that hold whatever happens.
    pub fn whole(
        &mut self,
        task: &GroundTask,
        goal: &Goal,
        control: &Control,
    ) -> Result<Vec<Strand>> {
        let mut lowered = lower(goal, |leaf| task.facts.resolve(leaf), control)?;
        lowered.parts.retain(|part| part.formula != TRUE);
        self.spin(&lowered, control)
    }

    /// The strand of a condition on the last state.
    pub fn at_end(
        &mut self,
        condition: Expr,
        origins: Vec<usize>,
        control: &Control,
    ) -> Result<Strand> {
        let mut arena = Arena::new(Horizon::Finite);
        let condition = arena.state(condition);
        let part = Part { formula: arena.at_end(condition), origins };
        self.strand(&arena, &part, control)
    }

    /// The strand of meeting these conditions in this order.
    pub fn in_order(
        &mut self,
        conditions: &[Expr],
        origins: Vec<usize>,
        control: &Control,
    ) -> Result<Strand> {
        let mut arena = Arena::new(Horizon::Finite);
        let formula = conditions.iter().rev().fold(TRUE, |rest, condition| {
            let condition = arena.state(condition.clone());
            let both = arena.junction(true, [condition, rest]);
            arena.until(FUTURE, TRUE, both)
        });
        self.strand(&arena, &Part { formula, origins }, control)
    }

    pub(super) fn spin(&mut self, lowered: &Lowered, control: &Control) -> Result<Vec<Strand>> {
        lowered.parts.iter().map(|part| self.strand(&lowered.arena, part, control)).collect()
    }

    fn strand(&mut self, arena: &Arena, part: &Part, control: &Control) -> Result<Strand> {
        control.charge(STRAND_WORK)?;
        let mut letters = Letters::default();
        let shape = Shape::of(arena, part, &mut letters)?;
        let translation = match self.known.get(&shape) {
            Some(known) => known.clone(),
            None => {
                let dfa = Dfa::translate(&shape, letters.len(), (self.budget)(&shape), control)?;
                let fresh = Translation {
                    shape: shape.clone(),
                    course: None,
                    template: dfa.as_ref().map(Template::new),
                };
                self.known.entry(shape).or_insert(fresh.into()).clone()
            }
        };
        Ok(Strand { translation, letters, origins: part.origins.clone(), past: Past::Nothing })
    }
}

impl Strand {
    /// Its first state has read the start state already.
    pub(super) fn under_way(
        translation: Arc<Translation>,
        letters: Letters,
        origins: Vec<usize>,
    ) -> Self {
        Self { translation, letters, origins, past: Past::State(StateId::new(0)) }
    }

    /// The condition, if this is one on the last state. Such a strand has no memory.
    pub fn final_condition(&self) -> Option<Expr> {
        let Shape { nodes, root, .. } = &self.translation.shape;
        let Ltlf::Final(body) = nodes[*root] else { return None };
        if let Ltlf::State(condition) = &nodes[body] {
            Some(self.letters.spelt_out(condition))
        } else {
            None
        }
    }

    /// The same automaton over other facts.
    pub(super) fn substituted(&self, replace: &mut impl FnMut(Literal) -> Expr) -> Self {
        Self {
            letters: self.letters.substituted(replace),
            origins: self.origins.clone(),
            past: self.past.clone(),
            translation: self.translation.clone(),
        }
    }

    /// The automaton before its first letter, without the edges whose guard is `impossible`.
    pub(super) fn factor(&self, impossible: &impl Fn(&Expr) -> bool, control: &Control) -> Factor {
        let mut facts: Vec<_> =
            self.letters.meanings().flat_map(Expr::literals).map(Literal::fact).collect();
        facts.sort_unstable();
        facts.dedup();
        let states = match &self.translation.template {
            Some(template) => States::Explicit(template.instantiate(&self.letters, impossible)),
            None => {
                let Translation { shape, course, .. } = &*self.translation;
                let progression = Progression::new(shape).along(course.as_ref());
                States::Lazy(Lazy::new(progression, self.letters.clone(), control).into())
            }
        };
        Factor { states, facts, origins: self.origins.clone(), is_cyclic: true }
    }

    /// The factor and its state in `start`; `None` if it is dead there.
    pub(super) fn bind(
        &self,
        task: &GroundTask,
        start: &[Word],
        mutexes: &OnceLock<Mutexes>,
        control: &Control,
    ) -> Result<Option<(Factor, StateId)>> {
        let impossible = |guard: &Expr| {
            let needs_two =
                guard.required().filter(|literal| literal.is_positive()).nth(1).is_some();
            *guard == Expr::False
                || needs_two
                    && mutexes.get_or_init(|| task.mutexes(start)).contradict(guard.required())
        };
        let mut factor = self.factor(&impossible, control);
        let first = match (&self.past, &factor.states) {
            (Past::Nothing, _) => factor.step(StateId::new(0), start),
            (Past::State(state), _) => Some(*state),
            (Past::Letters(letters), States::Lazy(lazy)) => letters
                .iter()
                .try_fold(StateId::new(0), |state, letter| lazy.read(state, letter.clone())),
            _ => None,
        };
        let Some(first) = first.filter(|&state| factor.remaining(state) < u32::MAX) else {
            return check_exact(&factor, control).map(|()| None);
        };
        let first = factor.rooted_at(first);
        // The last state of a history also had a `did`, which the start state does not show.
        if let States::Explicit(states) = &mut factor.states {
            states[first].restless |= !states[first].stay.holds(start);
        }
        Ok(Some((factor, first)))
    }
}

/// Fails if the factor has treated a step as fatal that need not be.
pub(super) fn check_exact(factor: &Factor, control: &Control) -> Result<()> {
    match &factor.states {
        States::Lazy(lazy) if lazy.is_lossy() => Err(too_complex(control)),
        _ => Ok(()),
    }
}
