//! A mission under way.

use std::sync::Arc;

use super::features;
use super::goal::Goal;
use super::guide::Guide;
use super::options::Options;
use super::outcome::{Outcome, Status};
use super::run::{Past, Run};
use super::state::State;
use super::task::Task;
use crate::automaton::Standing;
use crate::base::control::{Cancel, Control};
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::check::read::{Entry, read_entries};
use crate::mission::{History, Watch};
use crate::tide::Quality;

/// Where a mission stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It could stop here.
    Satisfied,
    /// Something is still owed.
    Pending,
    /// No continuation can satisfy the formula.
    Violated,
}

/// Follows a goal as steps are taken and observations come in, and plans on from where it stands:
/// what is done is not done again, and what is owed stays owed.
///
/// A call that fails leaves the mission as it was, unless the goal's automaton has outgrown its
/// limit: then all later calls fail too. The limits of its options apply to each call of
/// [`plan`](Self::plan).
#[derive(Clone)]
pub struct Mission {
    goal: Goal,
    options: Options,
    history: History,
    watch: Watch,
    /// The last answer, and how far it has been followed.
    guide: Option<Guide>,
    /// Why the automata could not follow the history. Nothing can be said of the goal after that.
    breakdown: Option<Error>,
}

impl Task {
    /// Starts a mission in the problem's initial state.
    pub fn mission(&self, goal: &Goal, options: &Options) -> Result<Mission> {
        self.check_owns(&goal.origin)?;
        let control = Control::start(options.supervision.clone());
        Mission::new(
            goal.clone(),
            options.clone(),
            History::new(&goal.task.model, &control)?,
            &control,
        )
    }
}

impl Mission {
    pub(crate) fn new(
        goal: Goal,
        options: Options,
        history: History,
        control: &Control,
    ) -> Result<Self> {
        features::check(&goal.task.model, &options)?;
        let watch = Watch::new(
            &goal.task.model,
            &goal.goal,
            options.forever,
            history.chronicle(),
            control,
        )?;
        Ok(Self { goal, options, history, watch, guide: None, breakdown: None })
    }

    /// Records that an action, written `(name object …)`, has been done.
    pub fn step(&mut self, action: &str) -> Result<Verdict> {
        match &read_entries(&self.goal.task.model, &Source::new("step", action)?)?[..] {
            [(step @ Entry::Step(_), _)] => self.enter(step),
            _ => Err(Error::input(format!("expected one action, found `{action}`"))),
        }
    }

    /// Corrects the current state with such facts as `(at lab)`, `(not (at hall))` and
    /// `(= (charge) 40)`. This is no step: the goal reads only the corrected state.
    pub fn observe<S: AsRef<str>>(
        &mut self,
        facts: impl IntoIterator<Item = S>,
    ) -> Result<Verdict> {
        let facts: String = facts.into_iter().map(|fact| format!("\n{}", fact.as_ref())).collect();
        let source = Source::new("observation", &format!("(:observe{facts}\n)"))?;
        match &read_entries(&self.goal.task.model, &source)?[..] {
            [(seen, _)] => self.enter(seen),
            _ => Err(Error::input("the parentheses of an observed fact do not match")),
        }
    }

    /// Records all steps and observations in the text of a history file.
    pub fn replay(&mut self, history: &str) -> Result<Verdict> {
        let (mut longer, control) = (self.history.clone(), Control::default());
        longer.replay(&Source::new("history", history)?, &control)?;
        let guide = self.guide.clone().map(Guide::left);
        *self =
            Self { guide, ..Self::new(self.goal.clone(), self.options.clone(), longer, &control)? };
        Ok(self.verdict())
    }

    /// Records one line of a history: a step, an `(:observe …)` or just a comment.
    pub fn record(&mut self, line: &str) -> Result<Verdict> {
        self.read(&Source::new("line", line)?)
    }

    pub(crate) fn read(&mut self, line: &Arc<Source>) -> Result<Verdict> {
        match &read_entries(&self.goal.task.model, line)?[..] {
            [] => Ok(self.verdict()),
            [(entry, span)] => self.enter(entry).map_err(|error| error.at(line, *span)),
            [_, (_, span), ..] => {
                Err(Error::input("expected one request on a line").at(line, *span))
            }
        }
    }

    fn enter(&mut self, entry: &Entry) -> Result<Verdict> {
        self.check_intact()?;
        // A limit must not stop this halfway, and its work is small.
        let (control, history) = (&Control::default(), &mut self.history);
        match entry {
            Entry::Step(step) => {
                let meant = self.guide.as_ref().and_then(|guide| guide.schema_of(step));
                history.step(step, meant, control)?;
                let follow = |guide: &mut Guide| {
                    history.with_world(control, |world| guide.step(step, world))
                };
                self.guide.iter_mut().try_for_each(follow)?;
            }
            Entry::Observation(seen) => {
                let surprise = history.observe(seen, control)?;
                let follow = |guide: &mut Guide| {
                    history.with_world(control, |world| guide.observe(surprise, world))
                };
                self.guide.iter_mut().try_for_each(follow)?;
            }
        }
        self.breakdown =
            self.watch.update(&self.goal.task.model, history.chronicle(), control).err();
        self.check_intact().map(|()| self.verdict())
    }

    fn check_intact(&self) -> Result<()> {
        self.breakdown.clone().map_or(Ok(()), Err)
    }

    /// Where the mission stands. It is pending while the last step's outcome is not known.
    pub fn verdict(&self) -> Verdict {
        let is_open = !self.awaited().is_empty() && !self.watch.was_lost_before();
        match self.watch.standing() {
            _ if self.breakdown.is_some() => Verdict::Pending,
            Standing::Violated(_) if !is_open => Verdict::Violated,
            Standing::Satisfied if !is_open => Verdict::Satisfied,
            _ => Verdict::Pending,
        }
    }

    /// If the goal is violated: which part of it, and at which step.
    pub fn reason(&self) -> Option<String> {
        let loss =
            self.watch.loss(&self.goal.task.model, &self.goal.goal, self.history.chronicle());
        loss.filter(|_| self.verdict() == Verdict::Violated).map(|loss| loss.message().into())
    }

    /// The number of steps so far.
    pub fn steps(&self) -> usize {
        self.history.chronicle().now()
    }

    /// After an action with several outcomes, the atoms and fluents that still tell them apart.
    /// Until they are observed, the mission can neither step nor plan.
    pub fn awaited(&self) -> &[String] {
        self.history.awaited()
    }

    /// The next action of the last plan or policy, while all has gone as that foresees.
    pub fn next_action(&self) -> Option<&str> {
        self.guide.as_ref().filter(|_| self.awaited().is_empty())?.next_action()
    }

    /// The current state.
    pub fn state(&self) -> State {
        let snapshot = self.history.chronicle().snapshot(&self.goal.task.model);
        State { model: self.goal.origin.clone(), snapshot }
    }

    /// Lets this flag stop later calls of [`plan`](Self::plan), in place of the earlier one.
    pub fn cancel_with(&mut self, cancel: &Cancel) {
        self.options.supervision.cancel = cancel.clone();
    }

    /// Plans the rest. Where the rest of the last answer still works, it is that rest; otherwise
    /// the last plan is repaired if that is quick.
    pub fn plan(&mut self) -> Result<Outcome> {
        self.check_intact()?;
        self.history.check_known()?;
        let Self { goal: Goal { task, goal, .. }, options, history, watch, guide, .. } = self;
        let (control, mut outcome) =
            (&Control::start(options.supervision.clone()), Outcome::default());
        let rest =
            guide.as_ref().map(|own| history.with_world(control, |world| own.rest(world, goal)));
        let rest = match rest.transpose() {
            Err(error) if error.is_interrupt() => None,
            rest => rest?.flatten(),
        };
        let is_enough = |rest: &Outcome| {
            options.settings.quality != Quality::Optimal
                || rest.plan.as_ref().is_some_and(|own| own.is_optimal())
        };
        if !rest.as_ref().is_some_and(is_enough) {
            let (start, chronicle) =
                (&history.chronicle().snapshot(&task.model), history.chronicle());
            let earlier = guide.as_ref().and_then(Guide::earlier);
            let past =
                Some(Past { chronicle, watch: Some((goal, watch)), earlier: earlier.as_ref() });
            Run { task, start, past, goal, options, control }.execute(&mut outcome)?;
        }
        let outcome = match (rest, &outcome.plan) {
            (Some(rest), _) if is_enough(&rest) => rest,
            // A plan that is still as good as any is not swapped for another.
            (Some(Outcome { plan: Some(mut rest), .. }), Some(best))
                if rest.score.metric == best.score.metric =>
            {
                rest.found.optimal = best.is_optimal();
                Outcome { plan: Some(rest), is_reused: true, ..outcome }
            }
            _ => outcome,
        };
        if outcome.status == Status::Solved {
            *guide = Guide::of(&outcome);
        }
        Ok(outcome)
    }
}
