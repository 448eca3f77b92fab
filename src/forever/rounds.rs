//! Looking for a loop with the core. A round discharges what the goal is owed, so that each
//! `G F p` sees its `p` and each request its response. Rounds go on until one can be closed.

use rustc_hash::FxHashSet;

use super::patrol::{Answer, Home, Lasso, Patrol, Position};
use super::question::Question;
use super::walk::Walk;
use crate::automaton::{Debt, PartialState};
use crate::base::control::Control;
use crate::base::error::{ErrorKind, Result};
use crate::task::ActionId;
use crate::tide::{Core, Proof, Record, Verdict};

pub enum Progress {
    Settled(Answer),
    /// The first round is done.
    Begun,
    Open,
    /// More rounds would not help.
    Stuck,
}

enum Reply {
    Plan(Vec<ActionId>),
    /// It is a proof only while no action is banned.
    Impossible(Proof),
    OutOfWork,
    GivenUp,
}

pub struct Rounds<'a> {
    patrol: &'a Patrol<'a>,
    walk: Walk<'a>,
    is_begun: bool,
    can_go_twice: bool,
    /// The positions in which a round has ended.
    ends: FxHashSet<Position>,
    /// Actions after which no further round was possible, once and twice.
    fatal: FxHashSet<ActionId>,
    banned: Vec<ActionId>,
}

impl<'a> Rounds<'a> {
    pub fn new(patrol: &'a Patrol<'a>) -> Self {
        let (ends, fatal, banned) = Default::default();
        Self {
            patrol,
            walk: Walk::new(patrol),
            is_begun: false,
            can_go_twice: false,
            ends,
            fatal,
            banned,
        }
    }

    /// Takes the next step. No search but the very first gets more than `allowance`.
    pub fn advance(
        &mut self,
        allowance: u64,
        control: &Control,
        record: &mut Record,
    ) -> Result<Progress> {
        if !self.is_begun {
            return self.begin(allowance, control, record);
        }
        let (patrol, steps) = (self.patrol, self.walk.steps.len());
        // Numbers come back most easily to where an action has just set them.
        let anchor =
            self.walk.steps.iter().rposition(|&own| patrol.resets(own)).map_or(steps, |at| at + 1);
        control.narrate(|| "looking for a round that ends where it begins".into());
        if let Reply::Plan(plan) =
            self.ask(Question::lap(&self.home(anchor)), allowance, control, record)?
        {
            control.mark("closing round");
            self.walk.truncate(anchor);
            return self.take(&plan, Progress::Open, control);
        }
        let (end, home) = (self.walk.end().clone(), self.home(steps));
        // With the facts back, the same round tends to follow, until the numbers repeat as well.
        let loose = Question { pins_numbers: false, ..Question::lap(&home) };
        let questions = [
            patrol.task.is_numeric().then_some(loose),
            Some(Question::round(&home, Debt::Everything)),
            (home != end).then(|| Question::round(&end, Debt::Everything)),
        ];
        let mut reply = Reply::GivenUp;
        for question in questions.into_iter().flatten() {
            reply = self.ask(question, allowance, control, record)?;
            if let Reply::Plan(plan) = reply {
                return self.take(&plan, Progress::Open, control);
            }
        }
        match reply {
            Reply::Impossible(proof) => self.retreat(proof, allowance, control, record),
            Reply::OutOfWork => Ok(Progress::Open),
            _ => Ok(Progress::Stuck),
        }
    }

    /// A position of the walk, with each automaton held to the state that has least left to do.
    /// For `F G p`, that is where `p` has begun to hold for good.
    fn home(&self, at: usize) -> Home {
        let Position { state, sets } = &self.walk.positions[at];
        let sets = self.patrol.automata.iter().zip(sets).map(|(own, &set)| own.members(set)[0]);
        Home { state: state.clone(), sets: sets.collect() }
    }

    /// Every trace that satisfies the goal starts with a round, so there is no plan without one.
    fn begin(
        &mut self,
        allowance: u64,
        control: &Control,
        record: &mut Record,
    ) -> Result<Progress> {
        let allowance = if self.banned.is_empty() { u64::MAX } else { allowance };
        control.narrate(|| "looking for a first round".into());
        match self.ask(
            Question::round(&self.patrol.start, Debt::Pending),
            allowance,
            control,
            record,
        )? {
            Reply::Plan(plan) => {
                self.is_begun = true;
                self.take(&plan, Progress::Begun, control)
            }
            Reply::Impossible(proof) if self.banned.is_empty() => {
                control.mark("no first round");
                Ok(Progress::Settled(Answer::Unsolvable(proof)))
            }
            Reply::OutOfWork => Ok(Progress::Open),
            _ => Ok(Progress::Stuck),
        }
    }

    /// Walks on, and settles the matter if that makes a loop.
    fn take(
        &mut self,
        plan: &[ActionId],
        otherwise: Progress,
        control: &Control,
    ) -> Result<Progress> {
        self.walk.extend(plan, control)?;
        let settled = |lasso: Lasso, how: &'static str| {
            control.mark(how);
            control.narrate(|| format!("{how}, with {} steps", lasso.cycle.len()));
            Ok(Progress::Settled(Answer::Lasso(lasso)))
        };
        if let Some(lasso) = self.walk.repeated(self.walk.steps.len() - plan.len(), control)? {
            return settled(lasso, "the loop closes by itself");
        }
        if let Some(lasso) = self.walk.undone(control)? {
            return settled(lasso, "the loop closes by undoing");
        }
        Ok(if self.ends.insert(self.walk.end().clone()) { otherwise } else { Progress::Stuck })
    }

    /// No round follows the walk. This goes back to before the step that made it so, for another
    /// round. The second time that an action is that step, it is banned and the rounds start again.
    fn retreat(
        &mut self,
        mut proof: Proof,
        allowance: u64,
        control: &Control,
        record: &mut Record,
    ) -> Result<Progress> {
        let (mut open, mut lost, mut way_on) = (0, self.walk.steps.len(), None);
        while open < lost {
            let middle = open.midpoint(lost);
            let from = &self.walk.positions[middle];
            match self.ask(Question::round(from, Debt::Everything), allowance, control, record)? {
                Reply::Impossible(own) => (proof, lost) = (own, middle),
                Reply::Plan(plan) => (open, way_on) = (middle + 1, Some((middle, plan))),
                _ => open = middle + 1,
            }
        }
        if lost == 0 && self.banned.is_empty() {
            control.mark("no second round");
            return Ok(Progress::Settled(Answer::Unsolvable(proof)));
        }
        // A plan meets its recurrences in every order, so one that shuts out another shows here.
        if self.banned.is_empty() && !self.can_go_twice {
            let twice =
                Question { goes_twice: true, ..Question::round(&self.patrol.start, Debt::Pending) };
            match self.ask(twice, allowance, control, record)? {
                Reply::Impossible(proof) => {
                    control.mark("no two rounds");
                    return Ok(Progress::Settled(Answer::Unsolvable(proof)));
                }
                Reply::OutOfWork => return Ok(Progress::Open),
                _ => self.can_go_twice = true,
            }
        }
        let Some(&fatal) = self.walk.steps[..lost].last() else { return Ok(Progress::Stuck) };
        control.narrate(|| format!("no round follows {}", self.patrol.task.action_name(fatal)));
        record.backtracks += 1;
        if let Some((at, plan)) =
            way_on.filter(|_| control.tuned("ban", self.fatal.insert(fatal), false))
        {
            control.mark("step taken back");
            self.walk.truncate(at);
            self.ends.clear();
            return self.take(&plan, Progress::Open, control);
        }
        control.mark("banned step");
        let banned = [&self.banned[..], &[fatal]].concat();
        *self = Self { banned, ..Self::new(self.patrol) };
        Ok(Progress::Open)
    }

    fn ask(
        &self,
        question: Question<'_>,
        allowance: u64,
        control: &Control,
        record: &mut Record,
    ) -> Result<Reply> {
        let may_be_proof = *question.from == self.patrol.start && question.home.is_none();
        let reply = control.within(allowance, |control| {
            let reply = question.pose(self.patrol, control, |mut core: Core<'_>| {
                self.banned.iter().for_each(|&action| core.forbid(action, PartialState::default()));
                let start = &core.product().start;
                Ok(match core.reach(start, control)?.resume(u64::MAX, record)? {
                    Verdict::Solved(found) => Reply::Plan(found.plan),
                    Verdict::Unsolvable if may_be_proof => {
                        Reply::Impossible(core.why(start, control))
                    }
                    Verdict::Unsolvable => Reply::Impossible(Proof::default()),
                    Verdict::Unknown | Verdict::Suspended => Reply::GivenUp,
                })
            })?;
            Ok(reply
                .unwrap_or_else(|origins| Reply::Impossible(Proof { origins, ..Proof::default() })))
        });
        match reply {
            // Such as a number that overflows, which need not keep the census from a loop.
            Err(error) if error.kind() == ErrorKind::Unsupported => Ok(Reply::GivenUp),
            reply => Ok(reply?.unwrap_or(Reply::OutOfWork)),
        }
    }
}
