//! Policies for actions with several outcomes, in the manner of PRP and PR2.
//!
//! The core finds weak plans, which choose their outcomes. Each is regressed to regions, so that
//! one node serves every state from which its part of the policy works. The other outcomes are led
//! back to nodes that exist, and dead ends become forbidden moves.

// Each module uses only those above it.
mod region;

mod regression;

mod nodes;

mod dead_ends;

mod weak;

mod cyclic;

mod strong;

mod export;

mod refusal;

pub use refusal::Refusal;

use crate::base::control::Control;
use crate::base::error::Result;
use crate::check::policy::{Controller, Kind};
use crate::tide::{Core, Record};
use weak::{Search, Synthesis};

pub enum Answer {
    /// It has not been checked yet.
    Policy(Controller),
    /// It is proved that there is no policy of the kind.
    Impossible(Refusal),
    /// A search ended with neither a plan nor a proof.
    Unknown,
}

pub fn solve(
    core: &mut Core<'_>,
    kind: Kind,
    control: &Control,
    record: &mut Record,
) -> Result<Answer> {
    let start = core.product().start.clone();
    let mut synthesis = Synthesis::new(core, control, record);
    let lucky = match synthesis.lucky_plan(&start)? {
        Search::Found(plan) => plan,
        Search::Dead => return Ok(Answer::Impossible(Refusal::NoLuck)),
        Search::Unknown => return Ok(Answer::Unknown),
    };
    let found = match kind {
        Kind::StrongCyclic => cyclic::solve(&mut synthesis, &start, &lucky)?,
        Kind::Strong => strong::solve(&mut synthesis, &start, &lucky)?,
    };
    let product = synthesis.core.product();
    Ok(match found {
        Search::Found(root) => {
            Answer::Policy(export::controller(product, &synthesis.nodes, root, kind))
        }
        Search::Dead => {
            product.check_exact(control)?;
            Answer::Impossible(Refusal::along(product, &synthesis.dead_ends, &lucky))
        }
        Search::Unknown => Answer::Unknown,
    })
}
