//! Standard output holds the result alone; everything else goes to standard error.

use std::io::{self, IsTerminal, Write};

use annotate_snippets::Level;
use clap::Args;

use crate::base::error::{Error, Result};

/// How much is said, and in which form.
#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Output")]
pub struct Voice {
    /// Print one JSON object instead of the plan, whatever the outcome
    #[arg(long)]
    pub json: bool,

    /// Tell the story of the search: traces, subproblems and outcomes
    #[arg(long, short, conflicts_with = "quiet")]
    pub verbose: bool,

    /// Print nothing to standard error but errors
    #[arg(long, short)]
    pub quiet: bool,
}

/// A reader that has closed the pipe has all that it wanted.
pub fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::input(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// One line on standard error. Unlike `eprintln!`, this does not panic if that is closed.
pub fn say(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn has_colour() -> bool {
    io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub fn error(error: &Error) {
    say(&error.render(Level::ERROR, has_colour()));
}

pub fn warning(warning: &Error) {
    say(&warning.render(Level::WARNING, has_colour()));
}

pub fn note(note: &Error) {
    say(&note.render(Level::NOTE, has_colour()));
}
