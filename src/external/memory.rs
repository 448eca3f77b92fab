//! Counting the planners' memory against the limit of the run.

use std::fs;
use std::process::Command;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rustix::process::Pid;

use crate::base::control::Control;
use crate::base::error::{Error, ErrorKind, Result};

/// A sample reads the whole process table.
const TIME_BETWEEN_SAMPLES: Duration = Duration::from_millis(40);

/// One running planner's part of the memory that all of them hold.
pub struct Share<'a> {
    total: &'a AtomicU64,
    own: u64,
    sampled: Instant,
}

impl<'a> Share<'a> {
    pub fn of(total: &'a AtomicU64) -> Self {
        Self { total, own: 0, sampled: Instant::now() }
    }

    /// Fails if this process and its planners together are past the limit.
    pub fn check(&mut self, group: Pid, control: &Control) -> Result<()> {
        if self.sampled.elapsed() < TIME_BETWEEN_SAMPLES {
            return Ok(());
        }
        let left = control.memory_left();
        self.set(left.map_or(0, |_| resident(group.as_raw_nonzero().get() as u64)));
        self.sampled = Instant::now();
        if left.is_some_and(|left| self.total.load(Relaxed) > left) {
            return Err(Error::new(ErrorKind::OutOfMemory, "the memory limit was reached"));
        }
        Ok(())
    }

    fn set(&mut self, bytes: u64) {
        self.total.fetch_add(bytes.wrapping_sub(self.own), Relaxed);
        self.own = bytes;
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.set(0);
    }
}

/// The resident bytes of a process group.
fn resident(group: u64) -> u64 {
    let size_if_member = |line: &str, group_field: usize, size_field: usize| {
        let field = |at: usize| line.split_whitespace().nth(at)?.parse::<u64>().ok();
        field(size_field).filter(|_| field(group_field) == Some(group))
    };
    if cfg!(target_os = "linux") {
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        let pages = entries.filter_map(|entry| {
            entry.file_name().to_str()?.parse::<u32>().ok()?;
            let stat = fs::read(entry.path().join("stat")).ok()?;
            // The fields are counted from after the program's name, which may hold anything.
            size_if_member(String::from_utf8_lossy(&stat).rsplit_once(')')?.1, 2, 21)
        });
        return pages.sum::<u64>() * rustix::param::page_size() as u64;
    }
    let table = Command::new("ps").args(["-A", "-o", "pgid=", "-o", "rss="]).output();
    let table = table.map(|output| output.stdout).unwrap_or_default();
    let table = String::from_utf8_lossy(&table);
    table.lines().filter_map(|line| size_if_member(line, 0, 1)).sum::<u64>() << 10
}
