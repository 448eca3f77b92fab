//! Saturated cost partitioning over projections (Seipp, Keller and Helmert), computed online.
//!
//! The projections take from the actions' costs, one after another, what they need to keep their
//! distances. No cost is counted twice, so the distances add up to a lower bound. Each order gives
//! other sums; the estimate is the highest of those that were best for some state of the search.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::heuristic::Heuristic;
use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::pddl::Cost;
use crate::search::abstraction::distances::{Abstraction, DEAD, Distance};
use crate::search::abstraction::table::Table;

/// With one more, the partition that has been highest least often is dropped.
const MAX_PARTITIONS: usize = 48;
/// The summed size of the abstractions, at about ten bytes each.
const MAX_SIZE: usize = 6_000_000;
/// The search gets this many times the work of a partition before the next. Each one that is no
/// better doubles the wait.
const SEARCH_PER_PARTITION: u64 = 2;
const MAX_WAIT: u64 = 32;
/// The orders that are tried for the start state whenever there are new tables.
const START_ORDERS: usize = 3;

/// What finding the distances of a table counts as, in passes over it, and what adding one does.
const DIJKSTRA_PASSES: usize = 2;
const ADDING_PASSES: usize = 4 + DIJKSTRA_PASSES;

struct Member {
    abstraction: Abstraction,
    /// Under the full costs.
    distances: Vec<Distance>,
    /// The part of its saturated costs that others want too, and all of them.
    contested: f64,
    wanted: f64,
}

struct Partition {
    /// The distances of the members that have any.
    shares: Vec<(usize, Vec<Distance>)>,
    wins: u64,
}

pub struct Saturated<'a> {
    product: &'a Product<'a>,
    costs: Vec<i64>,
    members: Vec<Member>,
    size: usize,
    partitions: Vec<Partition>,
    /// The members that some partition uses.
    used: Vec<usize>,
    /// The number of the last state in each member.
    places: Vec<Option<usize>>,
    key: Vec<Word>,
    orders_tried: u64,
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
            size: 0,
            partitions: Vec::new(),
            used: Vec::new(),
            places: Vec::new(),
            key: Vec::new(),
            orders_tried: 0,
            due: u64::MAX,
            wait: SEARCH_PER_PARTITION,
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
            self.members.push(Member { abstraction, distances, contested: 0.0, wanted: 0.0 });
            self.places.push(None);
        }
        Ok(())
    }

    /// Brings the tables added since the last call into use.
    pub fn prepare(&mut self, start: &[Word], control: &Control) -> Result<()> {
        control.charge(2 * self.size)?;
        let mut demand = vec![0; self.costs.len()];
        for Member { abstraction, distances, .. } in &self.members {
            abstraction.saturate(distances, |action, cost| demand[action] += cost.max(0));
        }
        for Member { abstraction, distances, contested, wanted } in &mut self.members {
            (*contested, *wanted) = (0.0, 0.0);
            abstraction.saturate(distances, |action, cost| {
                *contested += cost.min(demand[action] - self.costs[action]).max(0) as f64;
                *wanted += cost.max(0) as f64;
            });
        }
        for _ in 0..START_ORDERS {
            let known = self.look_up(start, control)?;
            self.try_order(start, known.unwrap_or(Cost::MAX), control)?;
        }
        Ok(())
    }

    fn look_up(&mut self, state: &[Word], control: &Control) -> Result<Option<Cost>> {
        let mut work = 0;
        for &member in &self.used {
            let Member { abstraction, distances, .. } = &self.members[member];
            work += abstraction.lookup_work();
            self.places[member] = abstraction.find(self.product, state, &mut self.key);
            if self.places[member].is_some_and(|place| distances[place] == DEAD) {
                return control.charge(work).map(|()| None);
            }
        }
        let sums = self.partitions.iter_mut().map(|partition| {
            work += partition.shares.len() / 2;
            (partition.sum(&self.places), &mut partition.wins)
        });
        let highest = sums.max_by_key(|&(sum, _)| sum).map_or(0, |(sum, wins)| {
            *wins += 1;
            sum
        });
        control.charge(work).map(|()| Some(highest))
    }

    /// Partitions the costs for `state`, and keeps the result if it is above `known` there.
    fn try_order(&mut self, state: &[Word], known: Cost, control: &Control) -> Result<()> {
        let began = control.work();
        for (member, place) in self.members.iter().zip(&mut self.places) {
            *place = member.abstraction.find(self.product, state, &mut self.key);
        }
        let (order, mut costs) = (self.order(), self.costs.clone());
        let mut shares = vec![Vec::new(); self.members.len()];
        // At first no member takes more than this state needs. Then they share what is left.
        for is_thrifty in [true, false] {
            for &member in &order {
                let abstraction = &self.members[member].abstraction;
                let distances =
                    abstraction.distances(&costs, self.places[member].filter(|_| is_thrifty));
                let is_useful = distances.iter().any(|&distance| distance > 0 && distance < DEAD)
                    || self.places[member].is_some_and(|place| distances[place] == DEAD);
                control.charge(abstraction.size() * (DIJKSTRA_PASSES + usize::from(is_useful)))?;
                if is_useful {
                    abstraction.saturate(&distances, |action, cost| costs[action] -= cost);
                    shares[member].resize(distances.len(), 0);
                    let totals = shares[member].iter_mut().zip(distances);
                    totals.for_each(|(total, own): (&mut Distance, _)| {
                        *total = total.saturating_add(own)
                    });
                }
            }
        }
        let shares = shares.into_iter().enumerate().filter(|(_, share)| !share.is_empty());
        let partition = Partition { shares: shares.collect(), wins: 0 };
        let sum = partition.sum(&self.places);
        self.wait = if sum > known { SEARCH_PER_PARTITION } else { MAX_WAIT.min(2 * self.wait) };
        self.due = control.work() + self.wait * (control.work() - began);
        if sum > known {
            control.mark("cost partition kept");
            self.keep(partition, control);
        }
        Ok(())
    }

    /// The members by what they give for the state in `places`, over what they take from others.
    /// The measure varies from one call to the next.
    fn order(&mut self) -> Vec<usize> {
        self.orders_tried += 1;
        let score = |(number, member): (usize, &Member)| {
            let gain = f64::from(member.distances[self.places[number]?]);
            let noise = FxBuildHasher.hash_one((number, self.orders_tried, number)) % 64;
            let score = match self.orders_tried % 4 {
                1 => gain / member.contested.max(1.0),
                2 => gain,
                3 => gain / member.wanted.max(1.0).sqrt(),
                _ => gain / member.contested.max(1.0) * (16 + noise) as f64,
            };
            Some((score, number))
        };
        let mut scored: Vec<_> = self.members.iter().enumerate().filter_map(score).collect();
        scored.sort_by(|first, second| second.0.total_cmp(&first.0));
        scored.into_iter().map(|(_, number)| number).collect()
    }

    fn keep(&mut self, partition: Partition, control: &Control) {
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

impl Partition {
    #[inline]
    fn sum(&self, places: &[Option<usize>]) -> Cost {
        let distances =
            self.shares.iter().map(|(member, all)| Some(Cost::from(all[places[*member]?])));
        // The others may count on costs that a member has freed, so none can be left out.
        distances.sum::<Option<Cost>>().unwrap_or(0)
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
        match self.look_up(state, control)? {
            Some(known) if control.work() >= self.due => {
                self.try_order(state, known, control)?;
                self.look_up(state, control)
            }
            estimate => Ok(estimate),
        }
    }
}
