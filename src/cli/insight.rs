//! Showing what a run does and did.

use std::sync::Arc;

use clap::Args;

use super::args::{OutputArgs, PlanArgs};
use super::output;
use super::plan::Results;
use crate::api::{Options, Run};
use crate::base::error::Result;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct InsightArgs {}

/// Clears the progress line when dropped.
pub struct ProgressLine;

pub fn watch(args: &OutputArgs, options: &mut Options) -> ProgressLine {
    if args.verbose {
        options.supervision.narrator = Some(Arc::new(output::say));
    }
    ProgressLine
}

pub fn conclude(_args: &PlanArgs, _run: &Run<'_>, _results: &mut Results) -> Result<()> {
    Ok(())
}
