//! One saturated cost partitioning: the abstractions take from the actions' costs, one after
//! another, what they need to keep their distances. No cost is counted twice, so the distances add
//! up to a lower bound.

use crate::base::control::Control;
use crate::base::error::Result;
use crate::pddl::Cost;
use crate::search::abstraction::distances::{Abstraction, DEAD, Distance};

/// What is left of the costs goes to the members that have had a share, and this many others.
const LEFTOVER_MEMBERS: usize = 32;
/// What finding the distances of a table counts as, in passes over it.
pub const DIJKSTRA_PASSES: usize = 2;

/// An abstraction, and the number in it of the state that was last looked up.
pub struct Member {
    pub abstraction: Abstraction,
    pub place: Option<usize>,
    /// Under the full costs.
    pub distances: Vec<Distance>,
    /// The sum of its saturated costs, and the part of it that others want too.
    pub wanted: f64,
    pub contested: f64,
}

impl Member {
    /// Its estimate under the full costs.
    pub fn estimate(&self) -> Distance {
        self.place.map_or(0, |place| self.distances[place])
    }
}

pub struct Partition {
    /// The distances of the members that have any, in the order in which they took their share.
    pub shares: Vec<(usize, Vec<Distance>)>,
    /// How often it has been the highest.
    pub wins: u64,
}

/// A partition in the making.
pub struct Division<'a> {
    members: &'a [Member],
    costs: Vec<i64>,
    pub partition: Partition,
}

impl<'a> Division<'a> {
    /// No member takes more than the state that was last looked up needs.
    pub fn new(
        members: &'a [Member],
        order: &[usize],
        costs: &[i64],
        control: &Control,
    ) -> Result<Self> {
        let partition = Partition { shares: Vec::new(), wins: 0 };
        let mut this = Self { members, costs: costs.to_vec(), partition };
        for &member in order.iter().filter(|&&member| members[member].estimate() > 0) {
            this.serve(member, members[member].place, control)?;
        }
        Ok(this)
    }

    /// Shares out what is left, for the sake of other states.
    pub fn finish(mut self, order: &[usize], control: &Control) -> Result<Partition> {
        let served: Vec<_> = self.partition.shares.iter().map(|share| share.0).collect();
        let others = order.iter().filter(|member| !served.contains(member)).take(LEFTOVER_MEMBERS);
        for &member in served.iter().chain(others) {
            self.serve(member, None, control)?;
        }
        Ok(self.partition)
    }

    fn serve(&mut self, member: usize, perimeter: Option<usize>, control: &Control) -> Result<()> {
        let abstraction = &self.members[member].abstraction;
        let distances = abstraction.distances(&self.costs, perimeter);
        let is_useful = match perimeter {
            Some(place) => distances[place] > 0,
            None => distances.iter().any(|&distance| distance > 0 && distance < DEAD),
        };
        if !is_useful {
            return control.charge(abstraction.size() / 2);
        }
        abstraction.saturated(&distances).for_each(|(action, cost)| self.costs[action] -= cost);
        match self.partition.shares.iter_mut().find(|share| share.0 == member) {
            Some((_, totals)) => totals
                .iter_mut()
                .zip(distances)
                .for_each(|(total, own)| *total = total.saturating_add(own)),
            None => self.partition.shares.push((member, distances)),
        }
        control.charge(abstraction.size() * (DIJKSTRA_PASSES + 1))
    }
}

impl Partition {
    /// The estimate of the state that was last looked up.
    #[inline]
    pub fn sum(&self, members: &[Member]) -> Cost {
        let distances =
            self.shares.iter().map(|(member, all)| Some(Cost::from(all[members[*member].place?])));
        // The others may count on costs that a member has freed, so none can be left out.
        distances.sum::<Option<Cost>>().unwrap_or(0)
    }
}
