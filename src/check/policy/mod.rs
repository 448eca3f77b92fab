//! The proof that a policy is valid.
//!
//! For each node the proof works out what holds whenever the node is reached: its certificate.
//! If the certificates decide every precondition and every edge, the policy's graph has exactly
//! the executions of the policy, however many states there are, and the goal is checked on that
//! graph. Where they do not, nodes are split by the atoms in doubt, and in the end by the whole state.

mod controller;
mod failure;
mod graph;
mod knowledge;
mod program;
mod read;
mod tableau;
mod violation;

#[cfg(test)]
pub use controller::condition;
pub use controller::{Branch, Controller, ControllerNode, Kind};
use failure::Replay;
pub use failure::{Failure, outcome_in_words};
use graph::{Graph, Setback};
use knowledge::Focus;
use program::Program;
pub use read::{is_policy, read};
use violation::Monitors;

use super::world::World;
use crate::base::error::Result;
use crate::logic::Goal;

/// After splitting this often, nodes are split by the whole state.
const MAX_REFINEMENTS: usize = 12;

pub enum Judgement {
    Valid,
    Invalid(Failure),
    /// The proof could not be finished, for this reason.
    Undecided(String),
}

/// Judges the policy from the node `start`, as a continuation of what `world` has executed.
pub fn prove(
    controller: &Controller,
    start: usize,
    world: &World<'_>,
    goal: &Goal,
) -> Result<Judgement> {
    let mut program = Program::new(world, controller)?;
    let Some(monitors) = Monitors::new(&mut program, goal)? else {
        return Ok(Judgement::Undecided("a part of the goal is too large".into()));
    };
    program.seal(goal)?;
    let replay = Replay { controller, start, world, goal };
    let mut focus = Focus::nothing(&program);
    for round in 1.. {
        let setback = match Graph::explore(&program, &monitors.signals, start, &focus)? {
            Ok(graph) => match examine(&graph, &program, &monitors, controller.kind)? {
                Some(setback) => setback,
                None => break,
            },
            Err(setback) => setback,
        };
        let doubts = match setback {
            Setback::Trap(path) => return replay.trap(&path).map(Judgement::Invalid),
            Setback::Loop(path, from) => return replay.cycle(&path, from).map(Judgement::Invalid),
            Setback::Suspect(path, doubts) => match replay.fault(&path)? {
                Some(failure) => return Ok(Judgement::Invalid(failure)),
                None if focus.is_everything => {
                    let reason = "a name stands for several actions, or a number grows too large";
                    return Ok(Judgement::Undecided(reason.into()));
                }
                None => doubts,
            },
            Setback::TooLarge => {
                let reason = "its executions are too many to follow, and its nodes alone do not \
                              tell what holds in them";
                return Ok(Judgement::Undecided(reason.into()));
            }
        };
        world.control.mark("policy proof refined");
        if round >= MAX_REFINEMENTS || !focus.widen(&program, &doubts) {
            world.control.mark("policy proof by executions");
            focus = Focus::everything(&program);
        }
    }
    Ok(Judgement::Valid)
}

fn examine(
    graph: &Graph,
    program: &Program<'_>,
    monitors: &Monitors,
    kind: Kind,
) -> Result<Option<Setback>> {
    let endless = graph.trap().or_else(|| (kind == Kind::Strong).then(|| graph.cycle())?);
    endless.map_or_else(|| monitors.violation(graph, program.world.control), |own| Ok(Some(own)))
}
