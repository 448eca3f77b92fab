//! The planners that can be installed, and where to look for them.

use std::env;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use super::setup::{Setup, absolute};
use crate::base::error::{Error, Result};

const HOME_VARIABLE: &str = "TIDE_ORCHESTRATE_HOME";
/// In an installed package's folder: a link to the Python that installed it.
pub const PYTHON_LINK: &str = "python";

pub struct Package {
    pub name: &'static str,
    pub title: &'static str,
    /// Its name and version on PyPI.
    pub project: &'static str,
    pub version: &'static str,
    /// Its driver, within `site-packages`: a Python script, a Java archive or a program.
    driver: &'static str,
    /// Whether it is Fast Downward, or built on it.
    pub is_downward: bool,
    variable: &'static str,
    on_path: &'static [&'static str],
}

pub const FAST_DOWNWARD: Package = Package {
    name: "fast-downward",
    title: "Fast Downward",
    project: "up-fast-downward",
    version: "1.0.0",
    driver: "up_fast_downward/downward/fast-downward.py",
    is_downward: true,
    variable: "FAST_DOWNWARD",
    on_path: &["fast-downward.py", "fast-downward"],
};

const SYMK: Package = Package {
    name: "symk",
    title: "SymK",
    project: "up-symk",
    version: "1.6.0",
    driver: "up_symk/symk/fast-downward.py",
    is_downward: true,
    variable: "SYMK",
    on_path: &["symk.py", "symk"],
};

const ENHSP: Package = Package {
    name: "enhsp",
    title: "ENHSP",
    project: "up-enhsp",
    version: "0.1.1",
    driver: "up_enhsp/ENHSP/enhsp.jar",
    is_downward: false,
    variable: "ENHSP",
    on_path: &["enhsp"],
};

const LPG: Package = Package {
    name: "lpg",
    title: "LPG",
    project: "up-lpg",
    version: "0.1.3",
    driver: "up_lpg/lpg",
    is_downward: false,
    variable: "LPG",
    on_path: &["lpg-td", "lpg"],
};

pub const PACKAGES: [&Package; 4] = [&FAST_DOWNWARD, &SYMK, &ENHSP, &LPG];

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
        Some(packages.join(self.driver)).filter(|path| path.is_file())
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
            let path = if path.is_dir() { path.join(self.driver_name()) } else { path };
            if path.is_file() {
                return located(path, origin, None);
            }
            return Err(
                self.missing(format!("{origin} names {}, which is no file", path.display()))
            );
        }
        let folders = env::var_os("PATH").unwrap_or_default();
        let folders = env::split_paths(&folders).filter(|folder| folder.is_absolute());
        let mut on_path =
            folders.flat_map(|folder| self.on_path.iter().map(move |name| folder.join(name)));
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

    fn driver_name(&self) -> &'static str {
        self.driver.rsplit('/').next().unwrap_or_default()
    }

    fn missing(&self, message: String) -> Error {
        Error::planner(message).help(format!(
            "install it with `{}`, or set {} to its {}",
            self.install_command(),
            self.variable,
            self.driver_name()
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
    pub fn driver(&self) -> Result<Vec<OsString>> {
        let (path, real) = (self.path.clone().into(), self.real_path());
        Ok(match real.extension().and_then(|extension| extension.to_str()) {
            Some("jar") => vec![self.java()?.into(), "-jar".into(), path],
            Some("py") => vec![self.python()?.into(), path],
            _ if self.package.is_downward && runnable(real.clone()).is_none() => {
                vec![self.python()?.into(), path]
            }
            _ => vec![path],
        })
    }

    pub(super) fn python(&self) -> Result<PathBuf> {
        self.python.clone().map_or_else(python, Ok)
    }

    fn java(&self) -> Result<PathBuf> {
        let chosen = variable("JAVA_HOME").and_then(|home| runnable(home.join("bin/java")));
        let found = chosen.or_else(|| which::which("java").ok()).ok_or_else(|| {
            Error::planner(format!(
                "{} needs Java, and there is no `java` on PATH",
                self.package.title
            ))
            .help("install Java 17 or later")
        })?;
        absolute(&found)
    }

    /// The folder of the driver and that of its translator's package, if they are laid out as in
    /// Fast Downward 26.6.
    pub(super) fn sources(&self) -> Option<[PathBuf; 2]> {
        let root = self.real_path().parent()?.to_owned();
        let build = root.join("builds/release/bin");
        let needed =
            [root.join("driver/aliases.py"), build.join("fast_downward/translate/main.py")];
        (needed.iter().all(|path| path.is_file()) && self.search().is_ok()).then_some([root, build])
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
