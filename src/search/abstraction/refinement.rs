//! Counterexample-guided refinement of many patterns at once (after Rovner, Sievers and Helmert).
//!
//! Each *line* starts from one seed, and grows by the flaws of its own abstract plans. The line
//! that has taken the least work goes next, so a small proof is never held up by a large table.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::flaws::{self, FEW_FACTS, Flaw, Kind};
use super::pattern::Pattern;
use super::subject::Subject;
use super::table::{Extent, Limits, Table};
use crate::automaton::FactorId;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::task::FactId;

/// A mutex group of at most this size joins a pattern as a whole at its first flaw.
const SMALL_GROUP: usize = 6;
/// A seed for estimates takes the factors that read it, up to this many joint states.
const MAX_SEED_STATES: usize = 64;
/// For estimates, this many flaws of a plan each start a line, and more of a seed's.
const BRANCHES: usize = 2;
const SEED_BRANCHES: usize = 4;
/// A line that adds a goal while preconditions are missing counts its work this many times.
const GOAL_DELAY: u64 = 4;
/// The least work that a line gets in one turn.
const LEAST_TURN: u64 = 20_000;
/// The words that the unfinished tables of all lines may take together.
const MAX_OPEN_WORDS: usize = 1 << 23;
/// A table for dead ends is worth little more than a small one; one for estimates is worth more.
const PROOF_LIMITS: Limits = Limits { arcs: 20_000, words: MAX_OPEN_WORDS };
const ESTIMATE_LIMITS: Limits = Limits { arcs: 400_000, words: MAX_OPEN_WORDS / 8 };
const SHRUNK_LIMITS: Limits = Limits { arcs: 12, words: 400 };

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// One projection without a plan.
    Proof,
    /// Many projections whose distances add up.
    Estimates,
}

struct Line {
    pattern: Pattern,
    /// The mutex groups that have had a flaw.
    flawed: Vec<u32>,
    is_seed: bool,
    table: Option<Table>,
}

pub struct Refinement {
    aim: Aim,
    start: Vec<Word>,
    lines: Vec<Option<Line>>,
    /// The work that each line and its forebears have taken, and its number.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    seen: FxHashSet<Pattern>,
    open_words: usize,
}

impl Refinement {
    pub fn new(subject: Subject<'_>, aim: Aim, start: &[Word]) -> Self {
        let (lines, queue, seen) = Default::default();
        let mut this = Self { aim, start: start.to_vec(), lines, queue, seen, open_words: 0 };
        for pattern in if aim == Aim::Proof { conjuncts(subject) } else { variables(subject) } {
            let groups = pattern.facts.iter().flat_map(|&fact| subject.groups_of(fact));
            let flawed = groups.map(|(id, _)| id).filter(|_| aim == Aim::Proof).collect();
            this.open(Line { pattern, flawed, is_seed: true, table: None }, 0);
        }
        this
    }

    pub fn is_exhausted(&self) -> bool {
        self.queue.is_empty()
    }

    fn open(&mut self, line: Line, spent: u64) -> bool {
        let is_new = self.seen.insert(line.pattern.clone());
        if is_new {
            self.queue.push(Reverse((spent, self.lines.len())));
            self.lines.push(Some(line));
        }
        is_new
    }

    /// The next complete table, or `None` if the work count reaches `end` first.
    pub fn next(
        &mut self,
        subject: Subject<'_>,
        end: u64,
        control: &Control,
    ) -> Result<Option<Table>> {
        let usual = if self.aim == Aim::Proof { PROOF_LIMITS } else { ESTIMATE_LIMITS };
        let limits = control.tuned("size of a projection", usual, SHRUNK_LIMITS);
        while control.work() < end
            && let Some(Reverse((spent, number))) = self.queue.pop()
            && let Some(mut line) = self.lines[number].take()
        {
            let began = control.work();
            let mut table = match line.table.take() {
                Some(table) => {
                    self.open_words -= table.words();
                    table
                }
                None => Table::new(subject, line.pattern.clone(), &self.start, control)?,
            };
            let turn = control.tuned("turn of a projection", LEAST_TURN.max(spent / 2), 200);
            let limits =
                Limits { words: limits.words.min(MAX_OPEN_WORDS - self.open_words), ..limits };
            let extent = table.explore(limits, end.min(control.work() + turn), control)?;
            let spent = || spent + (control.work() - began);
            match extent {
                Extent::Unfinished if self.open_words + table.words() <= MAX_OPEN_WORDS => {
                    control.mark("projection suspended");
                    self.open_words += table.words();
                    self.lines[number] = Some(Line { table: Some(table), ..line });
                    self.queue.push(Reverse((spent(), number)));
                }
                Extent::Partial if self.aim == Aim::Proof => {
                    control.mark("projection cut short");
                    let flaws = flaws::find(subject, &table, &self.start, control)?;
                    self.refine(subject, &line, &flaws, spent());
                }
                Extent::Complete => {
                    if !table.goals.is_empty() {
                        let flaws = flaws::find(subject, &table, &self.start, control)?;
                        self.refine(subject, &line, &flaws, spent());
                    }
                    return Ok(Some(table));
                }
                _ => control.mark("projection abandoned"),
            }
        }
        Ok(None)
    }

    fn refine(&mut self, subject: Subject<'_>, line: &Line, flaws: &[Flaw], spent: u64) {
        match (self.aim, flaws.first()) {
            (Aim::Proof, Some(flaw)) => {
                _ = self.open(line.mended(subject, flaw, Growth::Cautious), spent)
            }
            (Aim::Proof, None) => {}
            (Aim::Estimates, _) => self.branch(subject, line, flaws, spent),
        }
    }

    /// Starts lines for what the plan's actions need, which adds to the sum of the estimates.
    /// Further goals have lines of their own, so one more of them comes last.
    fn branch(&mut self, subject: Subject<'_>, line: &Line, flaws: &[Flaw], mut spent: u64) {
        let (needs, goals): (Vec<_>, Vec<_>) =
            flaws.iter().partition(|flaw| flaw.kind == Kind::Precondition);
        let ways = [Growth::Cautious, Growth::LargestGroup];
        let mut branches = if line.is_seed { SEED_BRANCHES } else { BRANCHES };
        for (flaw, growth) in needs.iter().flat_map(|flaw| ways.map(|growth| (flaw, growth))) {
            if branches > 0 && self.open(line.mended(subject, flaw, growth), spent) {
                (branches, spent) = (branches - 1, spent + spent / 2);
            }
        }
        let delay = if needs.is_empty() { 1 } else { GOAL_DELAY };
        for flaw in goals.into_iter().filter(|flaw| flaw.kind != Kind::Remainder) {
            if self.open(line.mended(subject, flaw, Growth::Cautious), spent.saturating_mul(delay))
            {
                break;
            }
        }
    }
}

/// What joins a pattern along with a fact.
#[derive(Clone, Copy)]
enum Growth {
    /// Its mutex group, if that is small or has had a flaw before. One fact often does, as with a
    /// hand that is free or not, but a road map would take a refinement for each place.
    Cautious,
    LargestGroup,
}

impl Line {
    fn mended(&self, subject: Subject<'_>, flaw: &Flaw, growth: Growth) -> Self {
        let (mut pattern, mut flawed) = (self.pattern.clone(), self.flawed.clone());
        pattern.add(&[], flaw.factor.as_slice());
        for &fact in flaw.facts.iter().filter(|&&fact| self.pattern.position(fact).is_none()) {
            let groups = subject.groups_of(fact);
            flawed.extend(groups.clone().map(|(id, _)| id));
            let whole = match growth {
                Growth::Cautious => groups
                    .filter(|(id, group)| group.len() <= SMALL_GROUP || self.flawed.contains(id))
                    .min_by_key(|(_, group)| group.len()),
                Growth::LargestGroup => groups.max_by_key(|(_, group)| group.len()),
            };
            pattern.add(whole.map_or(&[fact], |(_, group)| group), &[]);
        }
        Self { pattern, flawed, is_seed: false, table: None }
    }
}

/// A seed for each factor.
fn conjuncts(subject: Subject<'_>) -> Vec<Pattern> {
    let product = subject.product;
    let seed = |id: FactorId| {
        let reads = Some(subject.catalogue.reads(id)).filter(|reads| reads.len() <= FEW_FACTS);
        Pattern { facts: reads.unwrap_or_default().to_vec(), factors: vec![id] }
    };
    product.factor_ids().filter(|&id| product.factors[id].explicit().is_some()).map(seed).collect()
}

/// A seed for each mutex group or lone fact that a factor may have to change.
fn variables(subject: Subject<'_>) -> Vec<Pattern> {
    let Subject { product, catalogue, .. } = subject;
    let demands = |&id: &FactorId| {
        product.factors[id].explicit().unwrap_or_default().iter().any(|state| !state.accepting)
    };
    // A variable is known by the first of its facts and their number.
    let (mut seeds, mut covered) = (Vec::new(), FxHashSet::default());
    for id in product.factor_ids().filter(demands) {
        for fact in catalogue.reads(id) {
            let groups = subject.groups_of(*fact).map(|(_, group)| group);
            let alone = groups.clone().next().is_none().then_some(std::slice::from_ref(fact));
            for facts in groups.chain(alone) {
                let variable = (facts[0], facts.len());
                if covered.insert((variable, id)) {
                    let seed = with_readers(subject, facts, id);
                    covered.extend(seed.factors.iter().map(|&reader| (variable, reader)));
                    seeds.push(seed);
                }
            }
        }
    }
    seeds
}

/// The pattern of these facts, a factor, and as many others that read them as fit.
fn with_readers(subject: Subject<'_>, facts: &[FactId], factor: FactorId) -> Pattern {
    let size = |id: FactorId| subject.product.factors[id].state_count().max(2);
    let (mut pattern, mut states) = (Pattern::default(), size(factor));
    pattern.add(facts, &[factor]);
    for &reader in facts.iter().flat_map(|&fact| subject.catalogue.readers(fact)) {
        if 2 * states > MAX_SEED_STATES {
            break;
        } else if states * size(reader) <= MAX_SEED_STATES && !pattern.has_factor(reader) {
            pattern.add(&[], &[reader]);
            states *= size(reader);
        }
    }
    pattern
}
