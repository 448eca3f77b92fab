//! Realization and backtracking (the paper's Algorithms 1 and 4), as a state machine: it hands out
//! subproblems and takes their outcomes, so that any number can be under way.

use std::collections::VecDeque;

use super::attempt::{Context, Job, Outcome};
use super::choices::choices;
use super::record::{FailedTrace, Found, Record};
use super::select::{HORIZON, Selector, Trace};
use super::settings::Settings;
use super::story;
use super::tree::{NodeId, ROOT, Status, Tree};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::search::{EndCheck, Exploration, Leg};
use crate::task::ActionId;

/// From one node, traces start with an edge of at most this many factors.
const MAX_FIRST_FACTORS: usize = 12;
/// A cyclic automaton has endless traces that start with an edge that is under way.
const MAX_WAITING: usize = 64;

/// The work of selecting a trace, of ranking a queued one anew, and of ordering a factor's edges.
const SELECTION_WORK: usize = 5_000;
const RERANKING_WORK: usize = 200;
const CHOICE_WORK: usize = 100;

/// A trace being realized: the node that it has got to, and the edges still to take.
pub struct Cursor {
    node: NodeId,
    legs: VecDeque<Leg>,
}

impl Cursor {
    /// The cursor after its next edge has led to `node`.
    fn moved_to(mut self, node: NodeId) -> Self {
        self.legs.pop_front();
        Self { node, ..self }
    }
}

pub struct TraceLoop<'a> {
    context: Context<'a>,
    settings: &'a Settings,
    control: &'a Control,
    exploration: Exploration<'a>,
    tree: Tree,
    selector: Selector<'a>,
    ready: Vec<Cursor>,
    /// Those whose next edge another job is working on.
    waiting: Vec<Cursor>,
    suspended: Vec<Cursor>,
    needs_reranking: bool,
    /// Whether a subplan has led to a dead end. Until then, searches leave the check to the survey.
    is_wary: bool,
    /// The least distance from acceptance that any node has had.
    pub closest: u64,
}

impl<'a> TraceLoop<'a> {
    /// `None` if even the relaxation has no plan.
    pub fn start(
        context: Context<'a>,
        start: &[Word],
        settings: &'a Settings,
        control: &'a Control,
    ) -> Result<Option<Self>> {
        let mut this = Self {
            context,
            settings,
            control,
            exploration: Exploration::new(context.product, context.relaxation),
            tree: Tree::default(),
            selector: Selector::new(context.product, settings),
            ready: Vec::new(),
            waiting: Vec::new(),
            suspended: Vec::new(),
            needs_reranking: false,
            is_wary: false,
            closest: u64::MAX,
        };
        this.tree.insert(start, None, Vec::new());
        Ok(this.survey(ROOT)?.then_some(this))
    }

    /// The work so far, its own and that of the jobs which run under `control`.
    pub fn work(&self, control: &Control) -> u64 {
        control.work() + if std::ptr::eq(control, self.control) { 0 } else { self.control.work() }
    }

    /// Selects the first trace.
    pub fn begin(&mut self) {
        self.continue_from(ROOT);
    }

    /// Lets the suspended subproblem that is closest to the goal go on. False if there is none.
    pub fn resume_suspended(&mut self) -> bool {
        let promise = |&at: &usize| self.tree.nodes[self.suspended[at].node].remaining;
        let Some(best) = (0..self.suspended.len()).min_by_key(promise) else { return false };
        let cursor = self.suspended.remove(best);
        self.tree.link(cursor.node, cursor.legs[0]).status = Status::Untried;
        self.ready.push(cursor);
        true
    }

    /// The next subproblem, or `None` if every trace has failed or is under way.
    pub fn next_job(&mut self, record: &mut Record) -> Result<Option<(Cursor, Job)>> {
        loop {
            if self.waiting.len() >= self.control.tuned("waiting traces", MAX_WAITING, 1) {
                return Ok(None);
            }
            let Some(cursor) = self
                .ready
                .pop()
                .map_or_else(|| self.backtrack(record), |cursor| Ok(Some(cursor)))?
            else {
                return Ok(None);
            };
            let Some(&leg) = cursor.legs.front() else {
                self.continue_from(cursor.node);
                continue;
            };
            let (start, link) =
                (self.tree.state(cursor.node).to_vec(), self.tree.link(cursor.node, leg));
            match link.status {
                Status::Untried => link.status = Status::Running,
                Status::Followed(_) | Status::Diverted(_) if !self.settings.cache => {
                    link.parking = Default::default()
                }
                Status::Followed(next) => {
                    self.ready.push(cursor.moved_to(next));
                    continue;
                }
                // Another trace has this prefix in hand, and goes on from wherever it leads.
                Status::Running if cursor.legs.len() > 1 => {
                    self.waiting.push(cursor);
                    continue;
                }
                _ => continue,
            }
            let job = Job {
                start,
                leg: Some(leg),
                attempt: link.suspensions,
                parking: link.parking.clone(),
                end_check: EndCheck::new(!self.is_wary && link.suspensions == 0),
            };
            record.subproblems += 1;
            self.control.narrate(|| {
                story::subproblem(self.context.product, record.subproblems, leg, &job.start)
            });
            return Ok(Some((cursor, job)));
        }
    }

    /// Takes the best trace from the frozen queue.
    fn backtrack(&mut self, record: &mut Record) -> Result<Option<Cursor>> {
        if std::mem::take(&mut self.needs_reranking) {
            self.control.charge(RERANKING_WORK * self.selector.queued())?;
            self.selector.rerank(&self.tree);
        }
        self.control.charge(SELECTION_WORK)?;
        let Some(trace) = self.selector.select(&self.tree) else { return Ok(None) };
        self.announce(&trace);
        let (node, taken) = self.tree.follow(trace.from, &trace.legs).unwrap_or((trace.from, 0));
        let mut cursor = Cursor { node, legs: trace.legs[taken..].iter().copied().collect() };
        for (leg, reached) in self.tree.history(node).collect::<Vec<_>>() {
            if self.settings.cache {
                record.cache_hits += 1;
                self.tree.nodes[reached].is_reused = true;
            } else {
                cursor.node = ROOT;
                cursor.legs.push_front(leg);
            }
        }
        Ok(Some(cursor))
    }

    /// Takes in what became of a job. Returns the plan if it completed one.
    pub fn finish(
        &mut self,
        cursor: Cursor,
        outcome: Outcome,
        record: &mut Record,
    ) -> Result<Option<Found>> {
        self.release_waiting();
        match outcome {
            Outcome::Reached { subplan, end, is_unchecked } => {
                self.succeed(cursor, subplan, &end, is_unchecked, record)
            }
            _ => {
                self.fail(
                    cursor,
                    matches!(outcome, Outcome::Suspended),
                    outcome.describe(),
                    record,
                );
                Ok(None)
            }
        }
    }

    /// The traces that waited for a job compete again, now that its outcome is known.
    fn release_waiting(&mut self) {
        for Cursor { node, legs } in std::mem::take(&mut self.waiting) {
            self.selector.postpone(
                &self.tree,
                Trace { from: node, legs: legs.into(), tally: Default::default() },
            );
            self.needs_reranking = true;
        }
    }

    fn succeed(
        &mut self,
        cursor: Cursor,
        subplan: Vec<ActionId>,
        end: &[Word],
        is_unchecked: bool,
        record: &mut Record,
    ) -> Result<Option<Found>> {
        self.control.narrate(|| format!("  solved, with a subplan of length {}", subplan.len()));
        let (from, leg) = (cursor.node, cursor.legs[0]);
        // Without the cache, a prefix is realized again.
        let known_end = match self.tree.status(from, leg) {
            Status::Followed(node) | Status::Diverted(node) => Some(node),
            _ => None,
        };
        let (node, is_new) = self.tree.insert(end, Some((from, leg)), subplan);
        if self.context.product.is_goal(end) {
            return Ok(Some(story::found(self.context, &self.tree, node)));
        }
        if known_end == Some(node) {
            self.ready.push(cursor.moved_to(node));
        } else if !is_new {
            self.meet(from, leg, node);
        } else if self.survey(node)? {
            self.go_on(cursor, node);
        } else {
            self.tree.nodes[node].is_abandoned = true;
            if is_unchecked {
                self.control.mark("subproblem posed again");
                self.is_wary = true;
                self.tree.link(from, leg).status = Status::Untried;
                self.ready.push(cursor);
            } else if !self.seek_other_end(from, leg) {
                self.fail(cursor, false, "its end state is a dead end", record);
            }
        }
        Ok(None)
    }

    /// The edge has led to a node whose future other traces already cover.
    fn meet(&mut self, from: NodeId, leg: Leg, node: NodeId) {
        self.selector.costs.feed_back(leg, true);
        self.tree.link(from, leg).status = Status::Diverted(node);
        if !self.seek_other_end(from, leg) {
            self.control.narrate(|| "  another trace has been in this state".into());
            self.needs_reranking = true;
        }
    }

    /// The edge has led to a new node. With several factors to go, or a better edge in sight, the
    /// trace is chosen anew from there.
    fn go_on(&mut self, cursor: Cursor, node: NodeId) {
        let (from, leg, nodes) = (cursor.node, cursor.legs[0], &self.tree.nodes);
        self.selector.costs.feed_back(leg, true);
        let has_one_factor = nodes[from].agenda.len() == 1 && nodes[node].agenda.len() == 1;
        if has_one_factor
            && cursor.legs.get(1).is_some_and(|next| nodes[node].options.first() == Some(next))
        {
            self.tree.link(from, leg).status = Status::Followed(node);
            self.ready.push(cursor.moved_to(node));
        } else {
            self.tree.link(from, leg).status = Status::Diverted(node);
            self.continue_from(node);
        }
    }

    fn fail(
        &mut self,
        cursor: Cursor,
        is_suspended: bool,
        reason: &'static str,
        record: &mut Record,
    ) {
        let (node, leg) = (cursor.node, cursor.legs[0]);
        self.control.narrate(|| format!("  {reason}; backtracking"));
        record.backtracks += 1;
        self.control.update(|progress| progress.backtracks = record.backtracks);
        if record.failed.len() < Record::MAX_FAILED {
            let (goal, constraint) = story::conditions(self.context.product, leg);
            record.failed.push(FailedTrace {
                realized: self.tree.nodes[node].depth,
                goal,
                constraint,
                reason,
            });
        }
        self.selector.costs.feed_back(leg, false);
        self.needs_reranking = true;
        let link = self.tree.link(node, leg);
        if is_suspended {
            (link.status, link.suspensions) = (Status::Suspended, link.suspensions + 1);
            self.suspended.push(cursor);
            return;
        }
        (link.status, link.parking) = (Status::Failed, Default::default());
        let mut siblings =
            self.tree.nodes[node].options.iter().filter(|option| option.factor == leg.factor);
        self.tree.nodes[node].is_abandoned |=
            siblings.all(|&option| self.tree.status(node, option) == Status::Failed);
        if let Some((parent, leg)) = self.tree.nodes[node].parent {
            self.seek_other_end(parent, leg);
        }
    }

    /// Algorithm 3's backtracking: a planner that has kept its queue is asked for another end state.
    fn seek_other_end(&mut self, node: NodeId, leg: Leg) -> bool {
        let link = self.tree.link(node, leg);
        let can_go_on = link.status != Status::Suspended && link.parking.is_occupied();
        if can_go_on {
            link.status = Status::Untried;
            self.ready.push(Cursor { node, legs: [leg].into() });
        }
        can_go_on
    }

    fn continue_from(&mut self, node: NodeId) {
        if let Some(trace) = self.selector.select_from(&self.tree, node) {
            self.announce(&trace);
            self.ready.push(Cursor { node, legs: trace.legs.into() });
        }
    }

    /// Orders the edges from a new node by their effort in the domain. False at a dead end.
    fn survey(&mut self, id: NodeId) -> Result<bool> {
        let (Context { product, prover, .. }, state) = (self.context, self.tree.state(id));
        if prover.dead_ends.contains(product, state, self.control)?
            || !self.exploration.survey(state, self.control)?
        {
            return Ok(false);
        }
        let choices = choices(
            self.context,
            self.settings,
            &self.exploration,
            &mut self.selector.costs,
            state,
        );
        let remaining = product
            .unfinished(state)
            .map(|(id, at)| u64::from(product.factors[id].remaining(at)))
            .sum();
        let (total, node) = (product.factors.len(), &mut self.tree.nodes[id]);
        node.agenda = choices.iter().take(HORIZON).map(|choice| choice.legs[0].factor).collect();
        node.options = choices
            .iter()
            .take(MAX_FIRST_FACTORS)
            .flat_map(|choice| &choice.legs)
            .copied()
            .collect();
        node.remaining = remaining;
        self.closest = self.closest.min(remaining);
        self.control.charge(CHOICE_WORK * (choices.len() + node.depth))?;
        self.control.update(|progress| {
            (progress.conjuncts_done, progress.conjuncts) = (total - choices.len(), total)
        });
        Ok(true)
    }

    fn announce(&self, trace: &Trace) {
        let (rank, depth) =
            (self.selector.costs.rank(trace.tally), self.tree.nodes[trace.from].depth);
        self.control.narrate(|| story::trace(self.context.product, &trace.legs, rank.0, depth));
    }
}
