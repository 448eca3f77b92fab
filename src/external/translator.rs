//! Fast Downward's translator in an interpreter that outlasts a subproblem, since starting Python
//! takes longer than most translations.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use rustix::process::Pid;

use super::guard::Guard;
use super::process::{Ending, POLL};
use crate::base::error::Result;

/// Killed when dropped.
pub struct Translator {
    child: Child,
    channel: UnixStream,
    group: Pid,
    _guard: Guard,
}

pub enum Translation {
    /// With the search options of the alias.
    Done(Vec<OsString>),
    /// The supervisor ended it.
    Ended(Ending),
    Failed,
}

impl Translator {
    /// Returns at once, while the interpreter goes on to import from `sources`.
    pub fn start(python: &Path, sources: &[PathBuf]) -> io::Result<Self> {
        let (channel, far_end) = UnixStream::pair()?;
        channel.set_read_timeout(Some(POLL))?;
        let mut guard = Guard::new(None)?;
        let child = Command::new(python)
            .args(["-I", "-S", "-c", include_str!("translator.py")])
            .args(sources)
            .stdin(OwnedFd::from(far_end.try_clone()?))
            .stdout(OwnedFd::from(far_end))
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        Ok(Self { group: guard.watch(child.id())?, child, channel, _guard: guard })
    }

    /// Asks `supervise` every few milliseconds whether to go on. Unless the translation is done,
    /// the interpreter is of no further use.
    pub fn translate(
        &mut self,
        log: &Path,
        alias: &OsStr,
        arguments: &[OsString],
        mut supervise: impl FnMut(Pid) -> Result<bool>,
    ) -> Translation {
        let words = [log.as_os_str(), alias].into_iter().chain(arguments.iter().map(|own| &**own));
        let body = words.map(OsStr::as_encoded_bytes).collect::<Vec<_>>().join(&0);
        if self
            .channel
            .write_all(&[format!("{}\n", body.len()).into_bytes(), body].concat())
            .is_err()
        {
            return Translation::Failed;
        }
        let (mut answer, mut buffer) = (Vec::new(), [0; 4096]);
        while !answer.ends_with(b"\n") {
            match self.channel.read(&mut buffer).map_err(|cause| cause.kind()) {
                Ok(count @ 1..) => answer.extend_from_slice(&buffer[..count]),
                Err(ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted) => {
                    match supervise(self.group) {
                        Ok(true) => {}
                        Ok(false) => return Translation::Ended(Ending::Stopped),
                        Err(error) => return Translation::Ended(Ending::Interrupted(error)),
                    }
                }
                _ => return Translation::Failed,
            }
        }
        let answer = String::from_utf8_lossy(&answer);
        Translation::Done(answer.split_whitespace().map(OsString::from).collect())
    }
}

impl Drop for Translator {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
