//! A goal's DFA over its own atoms, for people to look at. It needs no grounding, and unlike the
//! planner's factors it is complete, minimal and knows nothing of what the actions can do.

use rustc_hash::{FxHashMap, FxHashSet};

use super::alphabet::Budget;
use super::dfa::Dfa;
use super::explicit::{Explicit, Size};
use super::guard;
use super::lower::{Lowered, Part, lower_for};
use super::ltlf::{Arena, Horizon};
use super::omega;
use super::shape::{Letters, Shape};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::logic::{Conjunct, Goal};
use crate::pddl::{Fluent, GroundAtom, Leaf, Model, Proposition, Snapshot, Values};
use crate::task::{FactId, Literal};

/// How much larger than the limit an automaton may be before its last minimization.
const SLACK: usize = 16;
const LEAST_ROOM: usize = 256;
/// Every part is translated over all letters, which costs time in proportion to both.
const MAX_PARTS_TIMES_LETTERS: usize = 200_000;
/// A guard may have as many terms as the automaton may have edges, within these bounds.
const TERMS: [usize; 2] = [64, 4_096];
const MAX_GUARD_NODES: usize = 10_000;

/// Translates conjuncts, and numbers the atoms that it meets.
pub struct Translator<'a> {
    model: &'a Model,
    /// The static atoms that hold and the numbers, if what is static is replaced by its value.
    statics: Option<(FxHashSet<&'a GroundAtom>, &'a Values)>,
    /// What the facts in the guards stand for.
    pub atoms: Vec<Proposition>,
    numbers: FxHashMap<Proposition, FactId>,
    horizon: Horizon,
    control: &'a Control,
}

impl<'a> Translator<'a> {
    /// Every atom may take any value in any state.
    pub fn free(model: &'a Model, control: &'a Control) -> Self {
        let (atoms, numbers) = Default::default();
        Self { model, statics: None, atoms, numbers, horizon: Horizon::Finite, control }
    }

    /// Atoms and functions that no action changes keep their value in `init`.
    pub fn with_statics(model: &'a Model, init: &'a Snapshot, control: &'a Control) -> Self {
        let statics = init.atoms.iter().filter(|atom| model.predicates[atom.predicate].is_static());
        Self { statics: Some((statics.collect(), &init.values)), ..Self::free(model, control) }
    }

    /// If `forever`, the automata are Büchi automata for infinite traces. Their guards may overlap.
    pub fn forever(self, forever: bool) -> Self {
        Self { horizon: if forever { Horizon::Infinite } else { Horizon::Finite }, ..self }
    }

    pub fn is_forever(&self) -> bool {
        self.horizon == Horizon::Infinite
    }

    /// Numbers the atoms of the conjuncts without building anything, and counts their ground
    /// subformulas.
    pub fn survey(&mut self, conjuncts: &[Conjunct]) -> Result<usize> {
        Ok(self.lower(conjuncts)?.arena.nodes.len())
    }

    /// The minimal DFA of the conjunction, or `None` if it is larger than `limit`.
    pub fn whole(&mut self, conjuncts: &[Conjunct], limit: Size) -> Result<Option<Explicit>> {
        let mut lowered = self.lower(conjuncts)?;
        let whole = if self.horizon == Horizon::Infinite {
            let formula =
                lowered.arena.junction(true, lowered.parts.iter().map(|part| part.formula));
            let room = Size { states: limit.states.saturating_mul(SLACK), ..limit };
            self.part(&lowered.arena, &Part { formula, origins: Vec::new() }, room)?
        } else {
            lowered.split();
            self.product(&lowered.arena, &lowered.parts, limit)?
        };
        Ok(whole.filter(|automaton| automaton.size().fits(limit)))
    }

    /// Automata whose intersection is the conjunction; `None` for each that is too large.
    /// One that is linear in its formula is built whatever the limit.
    pub fn parts(&mut self, conjuncts: &[Conjunct], limit: Size) -> Result<Vec<Option<Explicit>>> {
        let mut lowered = self.lower(conjuncts)?;
        lowered.split();
        lowered.parts.iter().map(|part| self.part(&lowered.arena, part, limit)).collect()
    }

    fn part(&self, arena: &Arena, part: &Part, limit: Size) -> Result<Option<Explicit>> {
        let is_finite = self.horizon == Horizon::Finite;
        let translate = if is_finite { Dfa::translate } else { omega::translate };
        // A large condition may have no small BDD. As one letter it needs none.
        for (mut letters, is_exact) in [(Letters::exact(), true), (Letters::default(), false)] {
            let Ok(shape) = Shape::of(arena, part, &mut letters) else { continue };
            if let Some(built) =
                translate(&shape, letters.len(), budget(&shape, limit), self.control)?
            {
                return Explicit::new(&built, &letters, is_exact && is_finite, self.control)
                    .map(Some);
            }
        }
        Ok(None)
    }

    fn lower(&mut self, conjuncts: &[Conjunct]) -> Result<Lowered> {
        let Self { model, statics, atoms, numbers, horizon, control } = self;
        let lookup = |leaf: Leaf<'_>| {
            let proposition = leaf.to_proposition();
            let is_fixed = |fluent: &Fluent| !model.functions[fluent.function].fluent;
            match (statics.as_ref(), &proposition) {
                (Some((holding, _)), Proposition::Atom(atom))
                    if model.predicates[atom.predicate].is_static() =>
                {
                    return Ok(holding.contains(atom).into());
                }
                (Some((_, values)), Proposition::Compare(own)) if own.fluents().all(is_fixed) => {
                    return Ok(values.satisfy(own, &[]).into());
                }
                _ => {}
            }
            let fact = numbers.entry(proposition).or_insert_with_key(|atom| {
                atoms.push(atom.clone());
                FactId::new(atoms.len() - 1)
            });
            Ok(Literal::new(*fact, true).into())
        };
        lower_for(*horizon, &Goal { conjuncts: conjuncts.to_vec() }, lookup, control)
    }

    fn product(&self, arena: &Arena, parts: &[Part], limit: Size) -> Result<Option<Explicit>> {
        let (mut letters, control) = (Letters::exact(), self.control);
        let shapes = parts.iter().map(|part| Shape::of(arena, part, &mut letters).ok());
        let Some(shapes) = shapes.collect::<Option<Vec<_>>>() else { return Ok(None) };
        if parts.len() * letters.len() > MAX_PARTS_TIMES_LETTERS {
            return Ok(None);
        }
        let room = Size {
            states: limit.states.saturating_mul(SLACK),
            edges: limit.edges.saturating_mul(SLACK),
        };
        let mut whole = Dfa::universal(letters.len());
        for shape in &shapes {
            let budget = Budget { states: room.states.max(LEAST_ROOM), ..budget(shape, room) };
            let Some(part) = Dfa::translate(shape, letters.len(), budget, control)? else {
                return Ok(None);
            };
            let Some(both) = whole.intersection(&part, room, control)? else { return Ok(None) };
            whole = both.minimized(control)?;
        }
        let guards = || whole.states.iter().flat_map(|state| &state.edges).map(|edge| &edge.0);
        // The edges into the rejecting sink, one for each state, do not count towards the limit.
        if guards().count() > limit.edges.saturating_add(whole.states.len())
            || guards()
                .any(|guard| guard::terms(guard) > limit.edges.clamp(TERMS[0], TERMS[1]) as f64)
        {
            return Ok(None);
        }
        Explicit::new(&whole, &letters, true, control).map(Some)
    }
}

fn budget(shape: &Shape, limit: Size) -> Budget {
    let linear = Budget::for_planning(shape);
    Budget {
        states: linear.states.max(limit.states),
        edges_per_state: linear.edges_per_state.max(limit.states.min(1_024)),
        work: linear.work.saturating_add(limit.edges.saturating_mul(100)),
    }
}

impl Dfa {
    fn universal(letters: usize) -> Self {
        let always = biodivine_lib_bdd::BddVariableSet::new_anonymous(letters as u16).mk_true();
        Self { states: vec![super::dfa::DfaState { accepting: true, edges: vec![(always, 0)] }] }
    }

    fn intersection(&self, other: &Self, room: Size, control: &Control) -> Result<Option<Self>> {
        let mut edges_left = room.edges;
        Self::explore((0, 0), room.states, control, |&(left, right): &(usize, usize)| {
            let (left, right, mut cases) = (&self.states[left], &other.states[right], Vec::new());
            for (first, a) in &left.edges {
                for (second, b) in &right.edges {
                    let both = guard::and(first, second);
                    if both.size() > MAX_GUARD_NODES {
                        return None;
                    }
                    cases.extend((!both.is_false()).then_some((both, (*a, *b))));
                }
            }
            edges_left = edges_left.checked_sub(cases.len())?;
            Some((left.accepting && right.accepting, cases))
        })
    }
}
