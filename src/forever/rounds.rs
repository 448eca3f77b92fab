//! Looking for a loop with the core. A round discharges what the goal is owed, so that each
//! `G F p` sees its `p` and each request its response. Rounds go on until one can be closed.

use rustc_hash::FxHashSet;

use super::patrol::{Answer, Home, Lasso, Patrol, Position};
use super::walk::Walk;
use crate::automaton::{Debt, PartialState};
use crate::base::control::Control;
use crate::base::error::{ErrorKind, Result};
use crate::task::ActionId;
use crate::tide::{Proof, Record, Verdict};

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
    /// The positions in which a round has ended.
    ends: FxHashSet<Position>,
    /// Actions after which no further round was possible.
    banned: Vec<ActionId>,
}

impl<'a> Rounds<'a> {
    pub fn new(patrol: &'a Patrol<'a>) -> Self {
        let (ends, banned) = Default::default();
        Self { patrol, walk: Walk::new(patrol), is_begun: false, ends, banned }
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
        let end = self.walk.end().clone();
        let automata = self.patrol.automata.iter().zip(&end.sets);
        let sets = automata.map(|(own, &set)| own.members(set)[0]).collect();
        let home = Home { sets, ..end.clone() };
        control.narrate(|| "looking for a round that ends where it begins".into());
        let closing = self.ask(&home, Debt::Pending, Some(&home), allowance, control, record)?;
        let reply = match closing {
            Reply::Plan(plan) => {
                control.mark("closing round");
                Reply::Plan(plan)
            }
            _ => self.ask(&end, Debt::Everything, None, allowance, control, record)?,
        };
        match reply {
            Reply::Plan(plan) => self.take(&plan, Progress::Open, control),
            Reply::Impossible(proof) => self.retreat(proof, allowance, control, record),
            Reply::OutOfWork => Ok(Progress::Open),
            Reply::GivenUp => Ok(Progress::Stuck),
        }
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
        match self.ask(&self.patrol.start, Debt::Pending, None, allowance, control, record)? {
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
        if let Some(lasso) = self.walk.repeated(control)? {
            return settled(lasso, "the loop closes by itself");
        }
        if let Some(lasso) = self.walk.undone(control)? {
            return settled(lasso, "the loop closes by undoing");
        }
        Ok(if self.ends.insert(self.walk.end().clone()) { otherwise } else { Progress::Stuck })
    }

    /// No round follows the walk. This bans the step that made it so, and starts again.
    fn retreat(
        &mut self,
        mut proof: Proof,
        allowance: u64,
        control: &Control,
        record: &mut Record,
    ) -> Result<Progress> {
        let (mut open, mut lost) = (0, self.walk.steps.len());
        while open < lost {
            let middle = open.midpoint(lost);
            let from = &self.walk.positions[middle];
            match self.ask(from, Debt::Everything, None, allowance, control, record)? {
                Reply::Impossible(own) => (proof, lost) = (own, middle),
                _ => open = middle + 1,
            }
        }
        if lost == 0 && self.banned.is_empty() {
            control.mark("no second round");
            return Ok(Progress::Settled(Answer::Unsolvable(proof)));
        }
        let Some(&fatal) = self.walk.steps[..lost].last() else { return Ok(Progress::Stuck) };
        control.mark("banned step");
        control.narrate(|| format!("no round follows {}", self.patrol.task.action_name(fatal)));
        record.backtracks += 1;
        let banned = [&self.banned[..], &[fatal]].concat();
        *self = Self { banned, ..Self::new(self.patrol) };
        Ok(Progress::Open)
    }

    fn ask(
        &self,
        from: &Position,
        debt: Debt,
        home: Option<&Home>,
        allowance: u64,
        control: &Control,
        record: &mut Record,
    ) -> Result<Reply> {
        let reply = control.within(allowance, |control| {
            let mut core = match self.patrol.question(from, debt, home, control)? {
                Ok(core) => core,
                Err(origins) => {
                    return Ok(Reply::Impossible(Proof { origins, ..Proof::default() }));
                }
            };
            self.banned.iter().for_each(|&action| core.forbid(action, PartialState::default()));
            let start = &core.product().start;
            Ok(match core.reach(start, control)?.resume(u64::MAX, record)? {
                Verdict::Solved(found) => Reply::Plan(found.plan),
                Verdict::Unsolvable if *from == self.patrol.start && home.is_none() => {
                    Reply::Impossible(core.why(start, control))
                }
                Verdict::Unsolvable => Reply::Impossible(Proof::default()),
                Verdict::Unknown | Verdict::Suspended => Reply::GivenUp,
            })
        });
        match reply {
            // Such as a number that overflows, which need not keep the census from a loop.
            Err(error) if error.kind() == ErrorKind::Unsupported => Ok(Reply::GivenUp),
            reply => Ok(reply?.unwrap_or(Reply::OutOfWork)),
        }
    }
}
