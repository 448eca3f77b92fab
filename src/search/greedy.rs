//! Lazy greedy best-first search with the FF heuristic and its preferred actions.

use super::Answer;
use super::exploration::Exploration;
use super::landmarks::Landmarks;
use super::lookahead::Lookahead;
use super::native::knob;
use super::novelty::Novelty;
use super::open_list::OpenList;
use super::relaxation::Target;
use super::space::{ROOT, SearchSpace, Vertex};
use super::subproblem::{Subproblem, Transition};
use crate::base::bits::Word;
use crate::base::error::Result;
use crate::task::{ActionId, Expr};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guidance {
    /// FF alone, which has no start-up cost.
    Plain,
    /// FF, and a lookahead along each relaxed plan.
    Hasty,
    /// Also landmarks and novelty, each with queues of its own.
    Rich,
}

/// A search that can be suspended and taken up again.
pub struct Greedy {
    guidance: Guidance,
    target: Target,
    /// A condition that ends the search, like the subproblem's own goal.
    milestone: Expr,
    space: SearchSpace,
    open: OpenList,
    landmarks: Option<Landmarks>,
    novelty: Novelty,
    partitions: Vec<u64>,
    best: [u32; 2],
    is_started: bool,
    /// Set once a goal state has turned out to be a dead end of the temporal goal. From then on
    /// every state is checked, as the point of no return may lie far before the goal.
    is_wary: bool,
    actions: Vec<ActionId>,
    lookahead: Lookahead,
    last_progress: u64,
}

impl Greedy {
    pub fn new(subproblem: &Subproblem<'_>, guidance: Guidance) -> Self {
        let queues: &[bool] = match guidance {
            Guidance::Plain | Guidance::Hasty => &[true, false],
            Guidance::Rich => &[true, false, true, false, knob("NB", 0) == 1],
        };
        Self {
            guidance,
            target: subproblem.target(),
            milestone: Expr::False,
            space: SearchSpace::new(subproblem.start),
            open: OpenList::new(queues),
            landmarks: None,
            novelty: Novelty::default(),
            partitions: Vec::new(),
            best: [u32::MAX; 2],
            is_started: false,
            is_wary: false,
            actions: Vec::new(),
            lookahead: Lookahead::default(),
            last_progress: 0,
        }
    }

    pub fn towards(subproblem: &Subproblem<'_>, milestone: Expr) -> Self {
        Self {
            target: subproblem.relaxation.target(&milestone),
            milestone,
            ..Self::new(subproblem, Guidance::Plain)
        }
    }

    /// Searches until it has done `patience` work without a new lowest heuristic value.
    pub fn run(
        &mut self,
        subproblem: &Subproblem<'_>,
        exploration: &mut Exploration<'_>,
        patience: u64,
    ) -> Result<Answer> {
        let (control, mut state) = (subproblem.control, Vec::new());
        self.last_progress = control.work();
        if !std::mem::replace(&mut self.is_started, true)
            && let Some(plan) = self.descend(subproblem, exploration, ROOT, ROOT)?
        {
            return Ok(Answer::Plan(plan));
        }
        while control.work() - self.last_progress <= patience {
            let Some((parent, action)) = self.open.pop() else { return Ok(Answer::Unsolvable) };
            control.charge(20 + 2 * subproblem.product.step_work())?;
            let transition = subproblem.step(self.space.state(parent), action, &mut state);
            if self.is_end(subproblem, exploration, transition, &state)? {
                return Ok(Answer::Plan(self.space.plan(parent, &[action])));
            }
            if transition == Transition::Inside
                && let (vertex, true) = self.space.insert(&state, parent, &[action])
                && let Some(plan) = self.descend(subproblem, exploration, vertex, parent)?
            {
                return Ok(Answer::Plan(plan));
            }
        }
        Ok(Answer::Suspended)
    }

    /// Visits a new vertex and, when looking ahead, the states that its relaxed plans lead to.
    fn descend(
        &mut self,
        subproblem: &Subproblem<'_>,
        exploration: &mut Exploration<'_>,
        mut vertex: Vertex,
        mut parent: Vertex,
    ) -> Result<Option<Vec<ActionId>>> {
        let mut last = u32::MAX;
        while let Some(distance) = self.visit(subproblem, exploration, vertex, parent)? {
            let looks = self.guidance == Guidance::Hasty
                || self.guidance == Guidance::Rich && knob("RLA", 0) == 1;
            if !looks || std::mem::replace(&mut last, distance) <= distance {
                break;
            }
            let transition = self.lookahead.run(
                subproblem,
                exploration,
                self.space.state(vertex),
                &self.milestone,
            )?;
            let state = std::mem::take(&mut self.lookahead.state);
            let is_end = !self.lookahead.path.is_empty()
                && self.is_end(subproblem, exploration, transition, &state)?;
            let Lookahead { path, .. } = &self.lookahead;
            if is_end {
                return Ok(Some(self.space.plan(vertex, path)));
            }
            let reached = (transition == Transition::Inside && path.len() > 1)
                .then(|| self.space.insert(&state, vertex, path));
            self.lookahead.state = state;
            let Some((next, true)) = reached else { break };
            (parent, vertex) = (vertex, next);
        }
        Ok(None)
    }

    fn is_end(
        &mut self,
        subproblem: &Subproblem<'_>,
        exploration: &mut Exploration<'_>,
        transition: Transition,
        state: &[Word],
    ) -> Result<bool> {
        if transition != Transition::Goal {
            return Ok(transition == Transition::Inside && self.milestone.holds(state));
        }
        let is_viable = subproblem.is_viable(state, exploration)?;
        self.is_wary |= !is_viable;
        Ok(is_viable)
    }

    /// Evaluates a new vertex and queues its actions. Returns its distance, unless it is a dead end.
    fn visit(
        &mut self,
        subproblem: &Subproblem<'_>,
        exploration: &mut Exploration<'_>,
        vertex: Vertex,
        parent: Vertex,
    ) -> Result<Option<u32>> {
        let state = self.space.state(vertex);
        if self.is_wary && !subproblem.is_viable(state, exploration)? {
            return Ok(None);
        }
        let Some(distance) = exploration.evaluate(state, &self.target, subproblem.control)? else {
            return Ok(None);
        };
        subproblem.expand(state, &mut self.actions)?;
        let helpful = self.actions.iter().copied().filter(|&action| exploration.prefers(action));
        let preferred = self.open.entry(vertex, helpful);
        let others = self.actions.iter().copied().filter(|&action| !exploration.prefers(action));
        let mut all = self.open.entry(vertex, others);
        all.next = preferred.next;
        self.open.push(0, distance.into(), preferred);
        self.open.push(1, distance.into(), all);

        let mut values = [distance, 0];
        if self.guidance == Guidance::Rich {
            let landmarks = match &mut self.landmarks {
                Some(landmarks) => landmarks,
                none => none.insert(Landmarks::find(subproblem, &self.target, exploration)?),
            };
            let count = landmarks.count(vertex, parent, exploration);
            values[1] = count;
            let both = u64::from(count) << 28 | u64::from(distance.min(1 << 27));
            let key = if knob("LT", 1) == 1 { both } else { count.into() };
            self.open.push(2, key, preferred);
            self.open.push(3, key, all);

            let partition = match knob("PART", 0) {
                0 => u64::from(count),
                1 => u64::from(distance),
                _ => both,
            };
            self.partitions.resize(vertex.index() + 1, u64::MAX);
            let seen = (self.partitions[parent] == partition).then(|| self.space.state(parent));
            self.partitions[vertex] = partition;
            if knob("NOV", 1) == 1 {
                subproblem.control.charge(if seen.is_some() { 4 } else { 16 } * state.len() * 4)?;
                let novelty = self.novelty.record(partition, state, seen);
                self.open.push(4, novelty << 60 | key, all);
            }
        }
        if values[0] < self.best[0] || values[1] < self.best[1] {
            self.best = [values[0].min(self.best[0]), values[1].min(self.best[1])];
            self.open.boost();
            self.last_progress = subproblem.control.work();
        }
        Ok(Some(distance))
    }
}
