//! A fresh folder for each call of a planner, so that no stale plan is ever read.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tempfile::TempDir;

use super::setup::absolute;
use crate::base::error::{Error, Result};
use crate::base::files::write_whole;

/// Where the folders of a run are made.
pub struct Workspaces {
    /// Without it, they are temporary.
    kept_in: Option<PathBuf>,
    last_number: AtomicU64,
}

pub struct Workspace {
    pub path: PathBuf,
    /// Removes the folder when dropped.
    temporary: Option<TempDir>,
}

impl Workspaces {
    pub fn new(kept_in: Option<&Path>) -> Result<Self> {
        let kept_in = kept_in.map(absolute).transpose()?;
        if let Some(folder) = &kept_in {
            fs::create_dir_all(folder).map_err(|cause| {
                Error::input(format!("cannot create {}: {cause}", folder.display()))
            })?;
        }
        Ok(Self { kept_in, last_number: 0.into() })
    }

    pub fn create(&self) -> Result<Workspace> {
        let failed = |parent: &Path, cause: io::Error| {
            Error::planner(format!("cannot make a folder in {}: {cause}", parent.display()))
        };
        let Some(parent) = &self.kept_in else {
            let folder = TempDir::with_prefix("tide-orchestrate-")
                .map_err(|cause| failed(&std::env::temp_dir(), cause))?;
            return Ok(Workspace { path: absolute(folder.path())?, temporary: Some(folder) });
        };
        // The numbers go on after those of earlier runs.
        loop {
            let path = parent.join(format!("{:04}", self.last_number.fetch_add(1, Relaxed) + 1));
            match fs::create_dir(&path) {
                Ok(()) => return Ok(Workspace { path, temporary: None }),
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
                Err(cause) => return Err(failed(parent, cause)),
            }
        }
    }
}

impl Workspace {
    pub fn is_kept(&self) -> bool {
        self.temporary.is_none()
    }

    pub fn write(&self, name: &str, content: &str) -> Result<()> {
        write_whole(&self.path.join(name), content).map_err(|error| Error::planner(error.message()))
    }

    pub fn open(&self, name: &str) -> Result<File> {
        File::open(self.path.join(name)).map_err(|cause| self.unusable(name, cause))
    }

    /// A file for the planner's output, if the folder is kept.
    pub fn log(&self) -> Result<Option<File>> {
        let log = self
            .is_kept()
            .then(|| File::options().create(true).append(true).open(self.path.join("log")));
        log.transpose().map_err(|cause| self.unusable("log", cause))
    }

    fn unusable(&self, name: &str, cause: io::Error) -> Error {
        Error::planner(format!("cannot open {}: {cause}", self.path.join(name).display()))
    }
}
