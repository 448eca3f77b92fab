//! A planner for PDDL tasks whose goal is temporal: LTLf, pure-past LTL or PDDL3 constraints.
//!
//! Every plan that it returns has been validated, and [`Status::Unsolvable`] comes only with a
//! proof. Everything that is not shown here is private, and what is shown stays compatible.
//!
//! # Load once, solve often
//!
//! A [`Task`] is a domain and a problem. The first run grounds it; later ones reuse that, for
//! any [`Goal`] and from any [`State`] on the way.
//!
//! ```
//! use tide_orchestrate::{Options, Status, Task};
//!
//! let task = Task::from_files("examples/errand/domain.pddl", "examples/errand/problem.pddl")?;
//! let options = Options::new();
//!
//! let fetch = task.goal("F(holding_sample) & G(!at_pit)")?;
//! let plan = task.solve(&fetch, &options)?.plan.expect("the sample can be reached");
//! assert_eq!(plan.steps(), ["(walk dock hall)", "(walk hall lab)", "(pick sample lab)"]);
//!
//! // The robot has carried that out, and gets its next order.
//! let now = task.state_after(&task.initial_state(), plan.steps())?;
//! let deliver = task.goal("F(lies_sample_depot) & G(!at_pit & !at_yard)")?;
//! assert_eq!(task.solve_from(&now, &deliver, &options)?.status, Status::Unsolvable);
//! # Ok::<(), tide_orchestrate::Error>(())
//! ```
//!
//! Bad input is an [`Error`], whose `Display` shows the place. A limit is not an error but a
//! [`Status`].
//!
//! # A mission under way
//!
//! A [`Mission`] follows a goal as steps are taken and observations come in. What is done is not
//! done again, and what is owed stays owed.
//!
//! ```
//! use tide_orchestrate::{Options, Verdict};
//! # let task = tide_orchestrate::Task::from_files("examples/errand/domain.pddl", "examples/errand/problem.pddl")?;
//!
//! let mut mission = task.mission(&task.goal("F(at_hall & F at_depot)")?, &Options::new())?;
//! mission.step("(walk dock hall)")?;
//! assert_eq!(mission.observe(["(path hall depot)"])?, Verdict::Pending);
//! assert_eq!(mission.plan()?.plan.unwrap().steps(), ["(walk hall depot)"]);
//! assert_eq!(mission.step("(walk hall depot)")?, Verdict::Satisfied);
//! # Ok::<(), tide_orchestrate::Error>(())
//! ```
//!
//! # Preferences, patrols and policies
//!
//! ```
//! use tide_orchestrate::Options;
//! # let task = tide_orchestrate::Task::from_files("examples/errand/domain.pddl", "examples/errand/problem.pddl")?;
//!
//! let either_way = task.goal("F at_depot")?.prefer(5.0, "G !at_pit")?.prefer(2.0, "G !at_yard")?;
//! let plan = task.solve(&either_way, &Options::new())?.plan.unwrap();
//! assert_eq!((plan.metric(), plan.violated().len()), (Some(2.0), 1));
//!
//! let patrol = task.goal("G F at_lab & G F at_dock")?;
//! let plan = task.solve(&patrol, &Options::new().forever())?.plan.unwrap();
//! assert_eq!(plan.loop_cost(), Some(4));
//! # Ok::<(), tide_orchestrate::Error>(())
//! ```
//!
//! Where actions have several outcomes, the answer is a [`Policy`], which an [`Executor`] runs.
//!
//! # Limits, progress and cancelling
//!
//! ```
//! use std::time::Duration;
//! use tide_orchestrate::{Cancel, Options, Quality, Status};
//! # let task = tide_orchestrate::Task::from_files("examples/errand/domain.pddl", "examples/errand/problem.pddl")?;
//!
//! let cancel = Cancel::new();
//! let options = Options::new()
//!     .quality(Quality::Optimal)
//!     .time_limit(Duration::from_secs(30))
//!     .on_progress(|progress| eprintln!("{:?}: {} states", progress.phase, progress.states))
//!     .cancel_with(&cancel);
//!
//! // Any thread may raise the flag, before or during the run.
//! std::thread::spawn(move || cancel.cancel()).join().unwrap();
//! assert_eq!(task.solve(&task.problem_goal()?, &options)?.status, Status::Cancelled);
//! # Ok::<(), tide_orchestrate::Error>(())
//! ```
//!
//! # Steering the choice of trace
//!
//! [`Options::edge_costs`] adds what you know about the domain to the edges of the goal's
//! automaton.
//!
//! ```
//! use tide_orchestrate::{Options, Quality};
//! # let task = tide_orchestrate::Task::from_files("examples/errand/domain.pddl", "examples/errand/problem.pddl")?;
//!
//! let goal = task.goal("F(at_lab) & F(at_yard)")?;
//! let lab_is_busy = Options::new().quality(Quality::First).edge_costs(|edge| {
//!     if edge.required.iter().any(|atom| atom == "(at lab)") { 10 } else { 0 }
//! });
//! let plan = task.solve(&goal, &lab_is_busy)?.plan.unwrap();
//! assert_eq!(plan.steps()[1], "(walk hall yard)");
//! # Ok::<(), tide_orchestrate::Error>(())
//! ```
//!
//! # A planner of your own
//!
//! A [`Planner`] solves one [`Subproblem`] at a time. Its plans are checked, but its
//! [`Answer::Unsolvable`] is believed.
//!
//! ```
//! use std::collections::{HashSet, VecDeque};
//! use tide_orchestrate::{Answer, Error, Options, Planner, Subproblem};
//! # let task = tide_orchestrate::Task::from_files("examples/errand/domain.pddl", "examples/errand/problem.pddl")?;
//!
//! struct Blind;
//!
//! impl Planner for Blind {
//!     fn name(&self) -> &str {
//!         "blind"
//!     }
//!
//!     fn solve(&self, subproblem: &Subproblem<'_>) -> Result<Answer, Error> {
//!         let mut queue = VecDeque::from([(subproblem.start(), Vec::new())]);
//!         let mut seen = HashSet::new();
//!         while let Some((state, plan)) = queue.pop_front() {
//!             if state.is_goal() {
//!                 return Ok(Answer::Plan(plan));
//!             }
//!             for (action, next) in subproblem.successors(&state)? {
//!                 if seen.insert(next.clone()) {
//!                     queue.push_back((next, [&plan[..], &[action]].concat()));
//!                 }
//!             }
//!         }
//!         Ok(Answer::Unsolvable)
//!     }
//! }
//!
//! let outcome = task.solve(&task.problem_goal()?, &Options::new().planner(Blind))?;
//! assert_eq!(outcome.plan.unwrap().cost(), 5);
//! # Ok::<(), tide_orchestrate::Error>(())
//! ```

#![warn(missing_docs)]

// Each module uses only those above it.
mod base;

mod pddl;

mod logic;

mod check;

mod task;

mod automaton;

mod diagnosis;

mod search;

mod external;

mod tide;

mod forever;

mod policy;

mod mission;

mod preferences;

mod api;

mod explain;

mod report;

#[cfg(test)]
mod differential;

#[doc(hidden)]
pub mod cli;

pub use api::{
    Executor, Goal, Mission, Options, Outcome, Plan, Policy, State, Stats, Status, Task, Validity,
    Verdict, Violation,
};
pub use base::control::{Cancel, Phase, Progress};
pub use base::error::{Error, ErrorKind};
pub use search::{Answer, Planner, SearchState, Subproblem};
pub use task::ActionId;
pub use tide::{EdgeInfo, Quality, Strategy};
