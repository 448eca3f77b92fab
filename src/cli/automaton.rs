//! The `automaton` command.

use clap::Args;

use crate::base::error::{Error, Result};

#[derive(Args)]
pub struct AutomatonArgs {}

pub fn run(_args: &AutomatonArgs) -> Result<u8> {
    Err(Error::unsupported("not built yet"))
}
