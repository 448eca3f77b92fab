//! Ending a planner's processes whatever becomes of this one.
//!
//! A shell waits on a pipe that only this process writes to. The system closes that pipe even
//! after SIGKILL, and the shell then does the killing.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process_group};

/// Kills what it watches when dropped.
pub struct Guard {
    shell: Child,
    leader: Option<Pid>,
}

impl Guard {
    /// `folder` is removed once the processes are gone, should this one be gone too.
    pub fn new(folder: Option<&Path>) -> io::Result<Self> {
        let shell = Command::new("/bin/sh")
            .args(["-c", include_str!("guard.sh"), "tide-orchestrate-guard"])
            .args(folder)
            .current_dir("/")
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            // Out of reach of a signal to this program's group.
            .process_group(0)
            .spawn()?;
        Ok(Self { shell, leader: None })
    }

    /// `leader` is a child of this process, in a group of its own.
    pub fn watch(&mut self, leader: u32) -> io::Result<Pid> {
        let group = Pid::from_raw(leader as i32).ok_or(io::ErrorKind::NotFound)?;
        self.leader = Some(group);
        self.say(&format!("{leader}\n")).map(|()| group)
    }

    /// Kills the descendants of a leader that is still running, those outside its group too.
    pub fn kill_descendants(mut self) {
        if self.say("now\n").is_ok() {
            let _ = self.shell.wait();
        }
    }

    fn say(&mut self, line: &str) -> io::Result<()> {
        self.shell.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(line.as_bytes())
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        let _ = self.leader.map(|leader| kill_process_group(leader, Signal::KILL));
        let _ = self.shell.kill();
        let _ = self.shell.wait();
    }
}
