//! Saturated cost partitioning over projections (Seipp, Keller and Helmert), computed online.
//!
//! Each order of the projections gives another [`Partition`]. The estimate is the highest of those
//! that were the best for some state of the search.

use fastrand::Rng;

use super::heuristic::Heuristic;
use super::partition::{DIJKSTRA_PASSES, Division, Member, Partition};
use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::work;
use crate::pddl::Cost;
use crate::search::abstraction::distances::{Abstraction, DEAD};
use crate::search::abstraction::table::Table;

/// With one more, the partition that has been highest least often is dropped.
const MAX_PARTITIONS: usize = 48;
/// The summed size of the abstractions, at about ten bytes each.
const MAX_SIZE: usize = 8_000_000;
/// Each partition that is no better doubles the wait for the next, up to this factor.
const MAX_WAIT: u64 = 16;
/// What adding a table counts as, in passes over it.
const ADDING_PASSES: usize = 4 + DIJKSTRA_PASSES;

/// The start state gets at most this many orders at a time.
const MAX_START_ORDERS: usize = 48;
/// In a noisy order, each member's score is multiplied by up to this.
const NOISE: f64 = 6.0;
/// The part of the best order that a variation of it keeps.
const LOYALTY: f64 = 0.7;

/// What an order weighs a member's estimate against.
#[derive(Clone, Copy)]
enum Measure {
    /// The costs that it takes from others.
    Contested,
    /// All the costs that it takes, strongly or weakly, which favours small or large patterns.
    Thrift,
    Reach,
}

const MEASURES: [Measure; 3] = [Measure::Contested, Measure::Thrift, Measure::Reach];

pub struct Saturated<'a> {
    product: &'a Product<'a>,
    costs: Vec<i64>,
    members: Vec<Member>,
    /// How many of them have been weighed against each other.
    weighed: usize,
    size: usize,
    partitions: Vec<Partition>,
    /// The members that some partition uses.
    used: Vec<usize>,
    key: Vec<Word>,
    orders_tried: usize,
    rng: Rng,
    pace: u64,
    /// The work count at which the next order is tried, and the present factor of the wait.
    due: u64,
    wait: u64,
}

impl<'a> Saturated<'a> {
    /// Its goal is that every factor accepts. Without tables every estimate is zero.
    pub fn new(product: &'a Product<'a>) -> Self {
        let costs = product.task.actions.iter().map(|own| own.cost.min(u32::MAX.into()) as i64);
        Self {
            product,
            costs: costs.collect(),
            members: Vec::new(),
            weighed: 0,
            size: 0,
            partitions: Vec::new(),
            used: Vec::new(),
            key: Vec::new(),
            orders_tried: 0,
            rng: Rng::with_seed(0),
            pace: 1,
            due: u64::MAX,
            wait: 1,
        }
    }

    pub fn is_full(&self) -> bool {
        self.size > MAX_SIZE
    }

    /// Takes a complete table, from a start that leads to every state that will be evaluated.
    pub fn add(&mut self, table: Table, control: &Control) -> Result<()> {
        let Some(abstraction) = Abstraction::new(table) else { return Ok(()) };
        control.charge(ADDING_PASSES * abstraction.size())?;
        let distances = abstraction.distances(&self.costs, None);
        if distances.iter().any(|&distance| distance > 0) {
            self.size += abstraction.size();
            self.members.push(Member {
                abstraction,
                place: None,
                distances,
                wanted: 0.0,
                contested: 0.0,
            });
        }
        Ok(())
    }

    /// Brings new tables into use: tries an order by each measure for `start`, and then further
    /// ones for as long as `allowance` lasts.
    pub fn prepare(&mut self, start: &[Word], allowance: u64, control: &Control) -> Result<()> {
        let end = control.work().saturating_add(allowance);
        let Some(mut known) = self.look_up(start, control)? else { return Ok(()) };
        if self.members.is_empty() {
            return Ok(());
        } else if self.weighed < self.members.len() {
            self.weigh(control)?;
        }
        self.locate(start, control)?;
        for tried in 0..MAX_START_ORDERS {
            if tried >= MEASURES.len() && control.work() >= end {
                break;
            }
            let mut order = self.next_order(tried >= MEASURES.len());
            if tried >= MEASURES.len() && self.rng.bool() {
                self.follow_best(&mut order);
            }
            // A member that came early may gain from the costs that later ones have freed.
            let division = Division::new(&self.members, &order, &self.costs, control)?;
            let partition = division.finish(&order, control)?;
            let sum = partition.sum(&self.members);
            if sum > known {
                self.keep(partition, control);
                known = sum;
            }
        }
        self.due = self.due.min(control.work());
        Ok(())
    }

    /// Sets how much work the search gets, as a multiple of that for a partition, before the next.
    pub fn set_pace(&mut self, pace: u64) {
        self.pace = pace;
    }

    fn weigh(&mut self, control: &Control) -> Result<()> {
        let mut demand = vec![0; self.costs.len()];
        for Member { abstraction, distances, .. } in &self.members {
            abstraction
                .saturated(distances)
                .for_each(|(action, cost)| demand[action] += cost.max(0));
        }
        for Member { abstraction, distances, contested, wanted, .. } in &mut self.members {
            (*contested, *wanted) = (0.0, 0.0);
            for (action, cost) in abstraction.saturated(distances) {
                *contested += cost.min(demand[action] - self.costs[action]).max(0) as f64;
                *wanted += cost.max(0) as f64;
            }
        }
        self.weighed = self.members.len();
        control.charge(work::ITEM * self.size)
    }

    /// Looks `state` up in every member.
    fn locate(&mut self, state: &[Word], control: &Control) -> Result<()> {
        for member in &mut self.members {
            member.place = member.abstraction.find(self.product, state, &mut self.key);
            control.charge(member.abstraction.lookup_work())?;
        }
        Ok(())
    }

    fn look_up(&mut self, state: &[Word], control: &Control) -> Result<Option<Cost>> {
        let mut work = 0;
        for &member in &self.used {
            let member = &mut self.members[member];
            work += member.abstraction.lookup_work();
            member.place = member.abstraction.find(self.product, state, &mut self.key);
            if member.estimate() == DEAD {
                return control.charge(work).map(|()| None);
            }
        }
        let sums = self.partitions.iter_mut().map(|partition| {
            work += partition.shares.len() / 2;
            (partition.sum(&self.members), &mut partition.wins)
        });
        let highest = sums.max_by_key(|&(sum, _)| sum).map_or(0, |(sum, wins)| {
            *wins += 1;
            sum
        });
        control.charge(work).map(|()| Some(highest))
    }

    /// The members by what they give for the located state, over what they take. Each call
    /// uses the next measure.
    fn next_order(&mut self, is_noisy: bool) -> Vec<usize> {
        self.orders_tried += 1;
        let measure = MEASURES[self.orders_tried % MEASURES.len()];
        let score = |member: &Member| {
            let price = match measure {
                Measure::Contested => member.contested,
                Measure::Thrift => member.wanted.powi(2),
                Measure::Reach => member.wanted.sqrt(),
            };
            let noise = if is_noisy { NOISE.powf(self.rng.f64()) } else { 1.0 };
            noise * f64::from(member.estimate()) / price.max(1.0)
        };
        let mut scored: Vec<_> = self.members.iter().map(score).zip(0..).collect();
        if is_noisy {
            // The early tables are the small ones, which the many later ones tend to crowd out.
            let count = (scored.len() as f64).powf(self.rng.f64().sqrt()) as usize;
            scored.iter_mut().skip(count).for_each(|(score, _)| *score /= NOISE * NOISE);
        }
        scored.sort_by(|first, second| second.0.total_cmp(&first.0));
        scored.into_iter().map(|(_, number)| number).collect()
    }

    /// Moves most members of the best partition for the located state to the front, as they were.
    fn follow_best(&mut self, order: &mut Vec<usize>) {
        let best = self.partitions.iter().max_by_key(|own| own.sum(&self.members));
        let served = best.into_iter().flat_map(|own| &own.shares).map(|share| share.0);
        let leaders: Vec<_> = served.filter(|_| self.rng.f64() < LOYALTY).collect();
        order.retain(|member| !leaders.contains(member));
        order.splice(..0, leaders);
    }

    fn keep(&mut self, partition: Partition, control: &Control) {
        control.mark("cost partition kept");
        if self.partitions.len() >= control.tuned("cost partitions", MAX_PARTITIONS, 1) {
            self.partitions.sort_by_key(|own| own.wins);
            self.partitions.remove(0);
            self.partitions.iter_mut().for_each(|own| own.wins /= 2);
        }
        self.partitions.push(partition);
        let shares = self.partitions.iter().flat_map(|own| &own.shares);
        self.used = shares.map(|share| share.0).collect();
        self.used.sort_unstable();
        self.used.dedup();
    }
}

impl Heuristic for Saturated<'_> {
    fn is_admissible(&self) -> bool {
        true
    }

    fn is_safe(&self) -> bool {
        true
    }

    fn evaluate(&mut self, state: &[Word], control: &Control) -> Result<Option<Cost>> {
        let (estimate, began) = (self.look_up(state, control)?, control.work());
        let Some(known) = estimate.filter(|_| began >= self.due) else { return Ok(estimate) };
        self.locate(state, control)?;
        let order = self.next_order(self.orders_tried % 2 == 1);
        let division = Division::new(&self.members, &order, &self.costs, control)?;
        let sum = division.partition.sum(&self.members);
        if sum > known {
            let partition = division.finish(&order, control)?;
            self.keep(partition, control);
        }
        self.wait = if sum > known { 1 } else { MAX_WAIT.min(2 * self.wait) };
        self.due = control.work() + self.pace * self.wait * (control.work() - began);
        self.look_up(state, control)
    }
}
