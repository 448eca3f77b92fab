//! Running a program so that neither it nor anything that it starts outlives the call.

use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use rustix::process::Pid;
use tokio::io::AsyncReadExt;
use tokio::process::{ChildStdout, Command};
use tokio::time::{MissedTickBehavior, interval, timeout};

use super::guard::Guard;
use crate::base::error::{Error, Result};

pub const POLL: Duration = Duration::from_millis(5);
/// How long killed processes get to let go of their output and their files.
const LINGER: Duration = Duration::from_millis(1_000);
const MAX_OUTPUT: usize = 64 << 20;
const TAIL_BYTES: usize = 8 << 10;
const TAIL_LINES: usize = 12;
const LINE_CHARACTERS: usize = 200;

pub struct Process<'a> {
    /// The program, then its arguments.
    pub words: &'a [OsString],
    /// Its working and temporary folder.
    pub folder: &'a Path,
    /// Whether the folder is to go if this program is killed.
    pub is_temporary: bool,
    /// Whether all that it prints is needed, and not just the end.
    pub keeps_output: bool,
    pub input: Option<File>,
    /// Receives its standard output and standard error.
    pub log: Option<File>,
}

pub enum Ending {
    Exited(i32),
    Signalled(i32),
    Flooded,
    /// The supervisor said so.
    Stopped,
    /// The supervisor failed with this.
    Interrupted(Error),
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exited(code) => write!(f, "exited with code {code}"),
            Self::Signalled(signal) => write!(f, "was killed by signal {signal}"),
            Self::Flooded => write!(f, "was stopped after {} MB of output", MAX_OUTPUT >> 20),
            Self::Stopped => write!(f, "was stopped"),
            Self::Interrupted(error) => write!(f, "was still running when {}", error.message()),
        }
    }
}

pub struct Finished {
    pub ending: Ending,
    /// What it printed, or the end of that.
    pub output: Vec<u8>,
}

impl Finished {
    /// The end of a message: what the program printed last, made safe for a terminal.
    pub fn last_lines(&self) -> String {
        let text =
            String::from_utf8_lossy(&self.output[self.output.len().saturating_sub(TAIL_BYTES)..]);
        let lines: Vec<_> = text.lines().filter(|line| !line.trim().is_empty()).collect();
        let show = |line: &&str| {
            let line = line.trim_end().chars().map(|c| if c.is_control() { ' ' } else { c });
            format!("\n  | {}", line.take(LINE_CHARACTERS).collect::<String>())
        };
        match &lines[lines.len().saturating_sub(TAIL_LINES)..] {
            [] => "; it printed nothing".into(),
            last => format!("; its last lines:{}", last.iter().map(show).collect::<String>()),
        }
    }
}

struct Output {
    pipe: ChildStdout,
    buffer: Vec<u8>,
    is_open: bool,
    total: usize,
    tail: Vec<u8>,
    tail_bytes: usize,
    log: Option<File>,
}

impl Output {
    async fn read(&mut self) {
        let count = self.pipe.read(&mut self.buffer).await.unwrap_or(0);
        (self.is_open, self.total) = (count > 0, self.total + count);
        self.tail.extend_from_slice(&self.buffer[..count]);
        self.tail.drain(..self.tail.len().saturating_sub(self.tail_bytes));
        // A log that cannot be written is no reason to lose a plan.
        self.log.take_if(|log| log.write_all(&self.buffer[..count]).is_err());
    }
}

impl Process<'_> {
    /// Asks `supervise`, with the process group, every few milliseconds whether to go on.
    pub fn run(self, supervise: impl FnMut(Pid) -> Result<bool> + Send) -> Result<Finished> {
        let program = self.words.first().cloned().unwrap_or_default();
        let work = || {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
            runtime.block_on(self.watch(&program, supervise))
        };
        // Runtimes cannot be nested, and a user of the library may call from inside one.
        let finished = if tokio::runtime::Handle::try_current().is_ok() {
            std::thread::scope(|scope| scope.spawn(work).join())
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        } else {
            work()
        };
        finished
            .map_err(|cause| Error::planner(format!("cannot run {}: {cause}", program.display())))
    }

    async fn watch(
        self,
        program: &OsString,
        mut supervise: impl FnMut(Pid) -> Result<bool>,
    ) -> io::Result<Finished> {
        let (reader, writer) = io::pipe()?;
        let pipe = ChildStdout::from_std(OwnedFd::from(reader).into())?;
        let mut guard = Guard::new(self.is_temporary.then_some(self.folder))?;
        let mut child = Command::new(program)
            .args(self.words.iter().skip(1))
            .current_dir(self.folder)
            .env("TMPDIR", self.folder)
            .stdin(self.input.map_or_else(Stdio::null, Stdio::from))
            .stdout(writer.try_clone()?)
            .stderr(writer)
            .process_group(0)
            .kill_on_drop(true)
            .spawn()?;
        let group = guard.watch(child.id().ok_or(io::ErrorKind::NotFound)?)?;
        let (buffer, tail) = (vec![0; 64 << 10], Vec::new());
        let tail_bytes = if self.keeps_output { MAX_OUTPUT } else { TAIL_BYTES };
        let mut output =
            Output { pipe, buffer, is_open: true, total: 0, tail, tail_bytes, log: self.log };
        let mut ticks = interval(POLL);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);

        let ending = loop {
            tokio::select! {
                biased;
                status = child.wait() => {
                    let status = status?;
                    let signalled = Ending::Signalled(status.signal().unwrap_or_default());
                    break status.code().map_or(signalled, Ending::Exited);
                }
                _ = ticks.tick() => match supervise(group) {
                    Ok(true) => {}
                    Ok(false) => break Ending::Stopped,
                    Err(error) => break Ending::Interrupted(error),
                },
                () = output.read(), if output.is_open => {
                    if output.total > MAX_OUTPUT {
                        break Ending::Flooded;
                    }
                }
            }
        };
        match ending {
            Ending::Exited(_) | Ending::Signalled(_) => drop(guard),
            _ => guard.kill_descendants(),
        }
        // The pipe closes when the last process of the group is gone.
        let drain = async {
            let _ = child.kill().await;
            while output.is_open && output.total <= 2 * MAX_OUTPUT {
                output.read().await;
            }
        };
        let _ = timeout(LINGER, drain).await;
        Ok(Finished { ending, output: output.tail })
    }
}
