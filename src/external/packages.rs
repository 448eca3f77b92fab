//! The planners that can be installed, and where to look for them.

use std::env;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use super::Setup;
use super::description::absolute;
use crate::base::error::{Error, Result};

const HOME_VARIABLE: &str = "TIDE_ORCHESTRATE_HOME";
const DRIVER: &str = "fast-downward.py";
/// In an installed package's folder: a link to the Python that installed it.
pub const PYTHON_LINK: &str = "python";

pub struct Package {
    pub name: &'static str,
    pub title: &'static str,
    /// Its name and version on PyPI.
    pub project: &'static str,
    pub version: &'static str,
    /// The driver's folder, within `site-packages`.
    folder: &'static str,
    variable: &'static str,
    on_path: [&'static str; 2],
}

pub const FAST_DOWNWARD: Package = Package {
    name: "fast-downward",
    title: "Fast Downward",
    project: "up-fast-downward",
    version: "1.0.0",
    folder: "up_fast_downward/downward",
    variable: "FAST_DOWNWARD",
    on_path: [DRIVER, "fast-downward"],
};

const SYMK: Package = Package {
    name: "symk",
    title: "SymK",
    project: "up-symk",
    version: "1.6.0",
    folder: "up_symk/symk",
    variable: "SYMK",
    on_path: ["symk.py", "symk"],
};

pub const PACKAGES: [&Package; 2] = [&FAST_DOWNWARD, &SYMK];

/// A package's driver, as it was found.
pub struct Located {
    package: &'static Package,
    pub path: PathBuf,
    /// Where it was found, in words.
    pub origin: &'static str,
    /// The interpreter that belongs to it, if one does.
    python: Option<PathBuf>,
}

impl Package {
    pub fn named(name: &str) -> Option<&'static Self> {
        PACKAGES.into_iter().find(|package| package.name == name)
    }

    pub fn install_command(&self) -> String {
        format!("tide-orchestrate planners install {}", self.name)
    }

    /// Where the installer puts it.
    pub(super) fn home(&self) -> Result<PathBuf> {
        let shared = || {
            let local = env::home_dir().map(|home| home.join(".local/share"));
            Some(variable("XDG_DATA_HOME").or(local)?.join("tide-orchestrate"))
        };
        let home = variable(HOME_VARIABLE).or_else(shared).ok_or_else(|| {
            Error::planner("there is no home folder").help(format!("set {HOME_VARIABLE}"))
        })?;
        absolute(&home.join(format!("{}-{}", self.project, self.version)))
    }

    /// Its driver, if this folder of Python packages has it.
    pub(super) fn driver_in(&self, packages: &Path) -> Option<PathBuf> {
        Some(packages.join(self.folder).join(DRIVER)).filter(|path| path.is_file())
    }

    pub fn locate(&'static self, setup: &Setup) -> Result<Located> {
        let located = |path: PathBuf, origin, python| {
            Ok(Located { package: self, path: absolute(&path)?, origin, python })
        };
        let flag = setup.fast_downward.clone().filter(|_| self.name == FAST_DOWNWARD.name);
        let named = flag.map(|path| (path, "--fast-downward"));
        // What the user has named is never passed over for something else.
        if let Some((path, origin)) = named.or(variable(self.variable).map(|p| (p, self.variable)))
        {
            let path = if path.is_dir() { path.join(DRIVER) } else { path };
            if path.is_file() {
                return located(path, origin, None);
            }
            return Err(
                self.missing(format!("{origin} names {}, which is no file", path.display()))
            );
        }
        let folders = env::var_os("PATH").unwrap_or_default();
        let folders = env::split_paths(&folders).filter(|folder| folder.is_absolute());
        let mut on_path = folders.flat_map(|folder| self.on_path.map(|name| folder.join(name)));
        if let Some(path) = on_path.find(|path| path.is_file()) {
            return located(path, "PATH", None);
        }
        if let Some((path, python)) = self.beside_executable() {
            return located(path, "this program's Python environment", python);
        }
        match self.home().ok().and_then(|home| Some((self.driver_in(&home)?, home))) {
            Some((path, home)) => located(path, "installed", runnable(home.join(PYTHON_LINK))),
            None => Err(self.missing(format!("{} is not installed", self.title))),
        }
    }

    fn missing(&self, message: String) -> Error {
        Error::planner(message).help(format!(
            "install it with `{}`, or set {} to its {DRIVER}",
            self.install_command(),
            self.variable
        ))
    }

    /// A wheel puts this program in `PREFIX/bin`, and its dependencies somewhere under `PREFIX`.
    fn beside_executable(&self) -> Option<(PathBuf, Option<PathBuf>)> {
        let executable = env::current_exe().and_then(fs::canonicalize).ok()?;
        let (bin, prefix) = (executable.parent()?, executable.parent()?.parent()?);
        let libraries = ["lib", "lib64"].into_iter().flat_map(|lib| fs::read_dir(prefix.join(lib)));
        let mut versions: Vec<_> =
            libraries.flatten().flatten().map(|entry| entry.path()).collect();
        versions.retain(|path| path.file_name().is_some_and(|name| starts_with(name, "python")));
        versions.sort();
        let in_version = |version: &PathBuf| {
            let folders = ["site-packages", "dist-packages"];
            let driver = folders.iter().find_map(|name| self.driver_in(&version.join(name)))?;
            let name = version.file_name()?;
            // A user's site has no interpreter of its own.
            let own = runnable(bin.join(name)).or_else(|| runnable(bin.join("python3")));
            Some((driver, own.or_else(|| which::which(name).ok())))
        };
        versions.iter().rev().find_map(in_version).or_else(|| Some((self.driver_in(prefix)?, None)))
    }
}

impl Located {
    /// The words that run the driver. A Python script needs no run bit.
    pub(super) fn driver(&self) -> Result<Vec<OsString>> {
        let is_script = self.real_path().extension().is_some_and(|extension| extension == "py");
        if !is_script && runnable(self.path.clone()).is_some() {
            return Ok(vec![self.path.clone().into()]);
        }
        Ok(vec![self.python.clone().map_or_else(python, Ok)?.into(), self.path.clone().into()])
    }

    /// The search binary that the driver would run.
    pub(super) fn search(&self) -> Result<PathBuf> {
        let path = self.real_path().with_file_name("builds/release/bin/downward");
        runnable(path.clone()).ok_or_else(|| {
            let title = self.package.title;
            self.package.missing(format!("{title} has no search binary at {}", path.display()))
        })
    }

    fn real_path(&self) -> PathBuf {
        fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone())
    }
}

pub fn python() -> Result<PathBuf> {
    let found = which::which("python3").or_else(|_| which::which("python")).map_err(|_| {
        Error::planner("there is no `python3` on PATH").help("install Python 3.9 or later")
    })?;
    absolute(&found)
}

fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn runnable(path: PathBuf) -> Option<PathBuf> {
    which::which(&path).is_ok().then_some(path)
}

fn starts_with(name: &std::ffi::OsStr, prefix: &str) -> bool {
    name.as_encoded_bytes().starts_with(prefix.as_bytes())
}
