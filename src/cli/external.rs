//! The flags and commands that concern external planners.

use clap::Args;

use crate::base::error::{Error, Result};
use crate::external::Setup;

#[derive(Args)]
#[command(next_help_heading = "External planners")]
pub struct ExternalArgs {}

impl ExternalArgs {
    pub fn setup(&self) -> Setup {
        Setup::default()
    }
}

#[derive(Args)]
pub struct CompileArgs {}

#[derive(Args)]
pub struct PlannersArgs {}

pub fn compile(_args: &CompileArgs) -> Result<u8> {
    Err(Error::unsupported("not built yet"))
}

pub fn planners(_args: &PlannersArgs) -> Result<u8> {
    Err(Error::unsupported("not built yet"))
}
