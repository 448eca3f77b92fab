//! The command line: flags in, exit code out. Not a part of the public interface.

mod args;
mod automaton;
mod crash;
mod emergency;
mod exit;
mod external;
mod follow;
mod input;
mod insight;
mod mission;
mod options;
mod output;
mod plan;
mod progress;
mod results;
mod signals;
mod units;
mod validate;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

pub use emergency::Allocator;

use crate::base::error::{Error, ErrorKind, Result};
use args::{Cli, Command};

pub fn main() -> ExitCode {
    crash::report_panics();
    let cli = Cli::parse();
    ExitCode::from(crash::guarded(|| run(cli)).unwrap_or_else(|error| {
        if error.kind() == ErrorKind::Internal {
            let words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
            crash::report(&error, &Vec::from_iter(words).join(" "))
                .iter()
                .for_each(|text| output::say(text));
        } else {
            output::error(&error);
        }
        exit::of_error(&error)
    }))
}

fn run(cli: Cli) -> Result<u8> {
    match cli.command {
        None => plan::run(&cli.plan),
        Some(Command::Validate(args)) => validate::run(&args),
        Some(Command::Follow(args)) => follow::run(&args),
        Some(Command::Automaton(args)) => automaton::run(&args),
        Some(Command::Compile(args)) => external::compile(&args),
        Some(Command::Planners(args)) => external::planners(&args),
        Some(Command::Completions { shell }) => generated(|text| {
            clap_complete::generate(shell, &mut Cli::command(), args::NAME, text);
            Ok(())
        }),
        Some(Command::Man) => generated(|text| clap_mangen::Man::new(Cli::command()).render(text)),
    }
}

fn generated(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result<u8> {
    let mut text = Vec::new();
    write(&mut text).map_err(|cause| Error::internal(cause.to_string()))?;
    output::print(&String::from_utf8_lossy(&text)).map(|()| exit::SUCCESS)
}
