//! A task with a goal on infinite traces, and the finite questions that the core is asked about it.

use rustc_hash::FxHashMap;

use crate::automaton::{Buchi, Debt, Product, SetId, Spinner};
use crate::base::bits::{self, Word};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::logic::Goal;
use crate::pddl::Cost;
use crate::task::{ActionId, Expr, FactId, GroundTask, Literal, Mutexes};
use crate::tide::{Core, Engine, Method, Proof, Settings};

/// What it counts when one automaton reads one state.
pub const READING_WORK: usize = 30;

#[derive(Clone)]
pub struct Lasso {
    pub prefix: Vec<ActionId>,
    pub cycle: Vec<ActionId>,
    pub method: Method,
}

pub enum Answer {
    Lasso(Lasso),
    Unsolvable(Proof),
    /// The search ended with neither a plan nor a proof.
    Unknown,
}

/// A state of the task, and where each automaton stands after it has read that state.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Position {
    pub state: Vec<Word>,
    pub sets: Vec<SetId>,
}

/// Where a way must end: in this state, and with no obligations but those of these Büchi states.
pub type Home = Position;

pub struct Patrol<'a> {
    pub task: &'a GroundTask,
    pub goal: &'a Goal,
    pub automata: Vec<Buchi>,
    pub start: Position,
    pub engine: &'a Engine,
    pub settings: &'a Settings,
    /// The facts that record the last step for a `did`. They are no part of what must come back.
    pub records: Vec<FactId>,
    pub mutexes: std::cell::OnceCell<Mutexes>,
}

impl<'a> Patrol<'a> {
    /// The state as far as it has to come back.
    pub fn place(&self, state: &[Word]) -> Vec<Word> {
        let mut place = state.to_vec();
        self.records.iter().for_each(|fact| bits::clear(&mut place, fact.index()));
        place
    }

    /// The state after an applicable action, unless a number overflows.
    pub fn after(&self, state: &[Word], action: ActionId) -> Option<Vec<Word>> {
        let mut next = state.to_vec();
        self.task.apply(action, state, &mut next).then_some(next)
    }

    /// The position after an applicable action, unless an automaton dies there.
    pub fn step(&self, from: &Position, action: ActionId) -> Result<Option<Position>> {
        let Some(state) = self.after(&from.state, action) else { return Ok(None) };
        let sets = self.automata.iter().zip(&from.sets).map(|(own, &set)| own.step(set, &state));
        Ok(sets.collect::<Result<Option<_>>>()?.map(|sets| Position { state, sets }))
    }

    /// The cost and then the length of some steps.
    pub fn measure(&self, from: &[Word], steps: &[ActionId]) -> (Cost, usize) {
        let (mut state, mut cost) = (from.to_vec(), 0);
        for &action in steps {
            cost += self.task.step_cost(action, &state).0;
            state = self.after(&state, action).unwrap_or(state);
        }
        (cost, steps.len())
    }

    /// For each automaton, a state of its set that accepts `cycle` repeated for ever.
    /// `None` unless all have one. The cycle must lead back to the place of `from`.
    pub fn home(
        &self,
        from: &Position,
        cycle: &[ActionId],
        control: &Control,
    ) -> Result<Option<Home>> {
        let mut states = Vec::<Vec<Word>>::new();
        for &action in cycle {
            let Some(next) = self.after(states.last().unwrap_or(&from.state), action) else {
                return Ok(None);
            };
            states.push(next);
        }
        let sets = self.automata.iter().zip(&from.sets).map(|(automaton, &set)| {
            let mut laps =
                Laps { automaton, states: &states, known: FxHashMap::default(), control };
            let accepts =
                |&state: &SetId| laps.accepts(state).map(|own| own.then_some(state)).transpose();
            automaton.members(set).iter().find_map(accepts).transpose()
        });
        Ok(sets
            .collect::<Result<Option<_>>>()?
            .map(|sets| Home { state: from.state.clone(), sets }))
    }

    /// The core, set to discharge `debt` from `from`, and to end at `home` if there is one.
    /// It gives the conjuncts to blame if it is plain that this cannot be done.
    pub fn question(
        &self,
        from: &Position,
        debt: Debt,
        home: Option<&Home>,
        control: &Control,
    ) -> Result<Result<Core<'a>, Vec<usize>>> {
        let automata = self.automata.iter().zip(&from.sets);
        let mut starts = Vec::from_iter(automata.map(|(own, &set)| own.owing(set, debt)));
        // A loop has at least one step.
        if debt == Debt::Pending
            && home.is_some()
            && self.automata.iter().zip(&starts).all(|(own, &set)| own.is_accepting(set))
        {
            starts[0] = self.automata[0].owing(starts[0], Debt::Everything);
        }
        let strand = |(at, &start): (usize, &SetId)| {
            self.automata[at].strand(start, home.map(|home| home.sets[at]), control)
        };
        let mut strands = starts.iter().enumerate().map(strand).collect::<Result<Vec<_>>>()?;
        if let Some(home) = home {
            strands.push(Spinner::default().at_end(
                self.condition(&home.state),
                Vec::new(),
                control,
            )?);
        }
        let product = Product::of(self.task, self.goal, &strands, &[], &from.state, control)?;
        let core = |product| Core::new(product, self.engine, self.settings);
        Ok(product.map(core).map_err(|refutation| refutation.origins))
    }

    /// Holds in the states that have the atoms and comparisons of `state`. Their numbers may differ.
    fn condition(&self, state: &[Word]) -> Expr {
        let (facts, holds) = (&self.task.facts, |fact: &FactId| bits::get(state, fact.index()));
        let mutexes = self.mutexes.get_or_init(|| self.task.mutexes(&self.start.state));
        let mut is_taken = vec![false; mutexes.groups.len()];
        let all = FactId::all(facts.len()).filter(|&fact| {
            (!facts.is_atom(fact) || !facts.is_derived(fact))
                && self.records.binary_search(&fact).is_err()
        });
        for fact in all.clone().filter(holds) {
            mutexes.groups_of(fact).iter().for_each(|&group| is_taken[group as usize] = true);
        }
        let is_open = |fact: &FactId| {
            holds(fact) || !mutexes.groups_of(*fact).iter().any(|&group| is_taken[group as usize])
        };
        Expr::and(all.filter(is_open).map(|fact| Literal::new(fact, holds(&fact)).into()))
    }
}

/// The runs of one automaton around a cycle.
struct Laps<'a> {
    automaton: &'a Buchi,
    states: &'a [Vec<Word>],
    /// Where a lap from each state can end, and whether it can accept on its way there.
    known: FxHashMap<SetId, Vec<(SetId, bool)>>,
    control: &'a Control,
}

impl Laps<'_> {
    fn lap(&mut self, from: SetId) -> Result<Vec<(SetId, bool)>> {
        if let Some(known) = self.known.get(&from) {
            return Ok(known.clone());
        }
        let (mut current, mut next) = (vec![(from, false)], Vec::new());
        for state in self.states {
            self.control.charge(READING_WORK * current.len())?;
            for (at, has_accepted) in current.drain(..) {
                let accepts = has_accepted || self.automaton.is_accepting(at);
                let targets = self.automaton.moves(at, state)?;
                next.extend(targets.iter().flat_map(|own| own.iter()).map(|&own| (own, accepts)));
            }
            next.sort_unstable_by_key(|&(at, accepts)| (at, !accepts));
            next.dedup_by_key(|own| own.0);
            std::mem::swap(&mut current, &mut next);
        }
        Ok(self.known.entry(from).or_insert(current).clone())
    }

    /// The states that any number of laps lead to.
    fn closure(&mut self, from: SetId) -> Result<Vec<SetId>> {
        let (mut found, mut done) = (vec![from], 0);
        while let Some(&state) = found.get(done) {
            for (end, _) in self.lap(state)? {
                found.extend((!found.contains(&end)).then_some(end));
            }
            done += 1;
        }
        self.control.charge(done * done).map(|()| found)
    }

    fn accepts(&mut self, from: SetId) -> Result<bool> {
        for state in self.closure(from)?.into_iter().rev() {
            for (end, has_accepted) in self.lap(state)? {
                if has_accepted && self.closure(end)?.contains(&state) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
