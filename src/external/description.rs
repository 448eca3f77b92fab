//! What the program must know about a planner. `docs/planners.md` defines the format.

use std::path::{Path, PathBuf};
use std::time::Duration;

use regex::Regex;
use serde::Deserialize;

use super::packages::Package;
use super::setup::absolute;
use crate::base::error::{Error, Result};
use crate::base::source::Source;

const FORMAT_VERSION: u64 = 1;
const EMBEDDED: [&str; 3] = ["native", "astar", "bfs"];
const BUILT_IN: [&str; 8] = [
    include_str!("../../planners/fd-lama.json"),
    include_str!("../../planners/fd-lama-sas.json"),
    include_str!("../../planners/fd-lama-anytime.json"),
    include_str!("../../planners/symk.json"),
    include_str!("../../planners/enhsp.json"),
    include_str!("../../planners/lpg.json"),
    include_str!("../../planners/ff.json"),
    include_str!("../../planners/metric-ff.json"),
];

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Input {
    #[default]
    Pddl,
    Sas,
}

/// Where a planner leaves its plan.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PlanIn {
    #[default]
    File,
    Output,
}

/// What some planners do not read.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Feature {
    NumericFluents,
    DerivedPredicates,
    ConditionalEffects,
}

/// What a planner means by its exit codes. Any other code is a crash.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ExitCodes {
    pub plan: Vec<i32>,
    pub unsolvable: Vec<i32>,
    pub gave_up: Vec<i32>,
    pub out_of_memory: Vec<i32>,
}

impl Default for ExitCodes {
    fn default() -> Self {
        Self { plan: vec![0], unsolvable: vec![], gave_up: vec![], out_of_memory: vec![] }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Description {
    format_version: u64,
    pub name: String,
    pub summary: String,
    pub package: Option<String>,
    pub input: Input,
    pub command: Vec<String>,
    pub optimal_command: Option<Vec<String>>,
    optimal_input: Option<Input>,
    pub plan_in: PlanIn,
    pub plan_file: String,
    step_pattern: Option<String>,
    pub plan_ends_with: Option<String>,
    pub anytime: bool,
    seconds: f64,
    pub derived_predicates: bool,
    lacks: Vec<Feature>,
    pub ignores_costs: bool,
    pub exit_codes: ExitCodes,
    /// The folder that its relative paths start from.
    #[serde(skip)]
    pub folder: PathBuf,
}

impl Default for Description {
    fn default() -> Self {
        Self {
            format_version: FORMAT_VERSION,
            name: String::new(),
            summary: String::new(),
            package: None,
            input: Input::Pddl,
            command: Vec::new(),
            optimal_command: None,
            optimal_input: None,
            plan_in: PlanIn::File,
            plan_file: "plan".into(),
            step_pattern: None,
            plan_ends_with: None,
            anytime: false,
            seconds: 10.0,
            derived_predicates: true,
            lacks: Vec::new(),
            ignores_costs: false,
            exit_codes: ExitCodes::default(),
            folder: PathBuf::new(),
        }
    }
}

impl Description {
    pub fn built_in() -> Result<Vec<Self>> {
        BUILT_IN.iter().map(|text| Self::parse(text).map_err(Error::internal)).collect()
    }

    /// The built-in planner of this name, or else the description in this file.
    pub fn find(name: &str) -> Result<Self> {
        let mut known = Self::built_in()?;
        if let Some(at) = known.iter().position(|description| description.name == name) {
            return Ok(known.swap_remove(at));
        }
        let path = Path::new(name);
        if !path.is_file() {
            let names = known.iter().map(|description| &*description.name).chain(EMBEDDED);
            return Err(Error::planner(format!(
                "there is no planner or description file `{name}`"
            ))
            .help("`tide-orchestrate planners` lists the planners")
            .suggest(name, names));
        }
        let mut description = Self::parse(&Source::read(path)?.text).map_err(|fault| {
            Error::input(format!("{name} is not a valid planner description: {fault}"))
        })?;
        description.folder = absolute(path)?.parent().map(Path::to_owned).unwrap_or_default();
        Ok(description)
    }

    /// A planner of which nothing is known but its command line. It never proves anything.
    pub fn of_command(line: &str) -> Result<Self> {
        let command = shlex::split(line)
            .ok_or_else(|| Error::input("the planner command has an unclosed quote or escape"))?;
        let program =
            command.first().ok_or_else(|| Error::input("the planner command is empty"))?;
        Ok(Self {
            name: Path::new(program).file_name().unwrap_or_default().to_string_lossy().into(),
            command,
            // Planners that find no plan tend to exit with 0, or as Fast Downward does.
            exit_codes: ExitCodes {
                gave_up: vec![0, 10, 11, 12, 13, 21, 23],
                out_of_memory: vec![20, 22, 24],
                ..ExitCodes::default()
            },
            folder: absolute(Path::new("."))?,
            ..Self::default()
        })
    }

    /// Fast Downward's search on the task as this program has grounded it.
    pub fn second_opinion() -> Result<Self> {
        let mut this = Self::find("fd-lama-sas")?;
        // Unlike the search binary, the driver is there however Fast Downward was found.
        let search = this.command[1..3].to_vec();
        this.command = ["{driver}", "--plan-file", "{plan}", "{sas}"].map(String::from).into();
        this.command.extend(search);
        Ok(this)
    }

    /// The planner with its optimal search in place of the usual one.
    pub fn optimal(mut self) -> Result<Self> {
        self.command = self.optimal_command.take().ok_or_else(|| {
            Error::unsupported(format!("the planner `{}` has no optimal search", self.name))
                .help("only a planner description with an `optimal_command` declares one")
        })?;
        let input = self.optimal_input.unwrap_or(self.input);
        Ok(Self { input, anytime: false, ignores_costs: false, ..self })
    }

    pub fn package(&self) -> Option<&'static Package> {
        self.package.as_deref().and_then(Package::named)
    }

    pub fn lacks(&self, feature: Feature) -> bool {
        let is_classical =
            self.input == Input::Sas || self.package().is_some_and(|own| own.is_downward);
        self.lacks.contains(&feature) || feature == Feature::NumericFluents && is_classical
    }

    /// Finds each step of a plan, as its first group.
    pub fn step_pattern(&self) -> Result<Option<Regex>> {
        let compile = |pattern: &String| {
            let fault = match Regex::new(pattern) {
                Ok(regex) if regex.captures_len() > 1 => return Ok(regex),
                Ok(_) => "it has no group for the step".into(),
                Err(cause) => cause.to_string(),
            };
            Err(Error::input(format!("the `step_pattern` of `{}` is faulty: {fault}", self.name)))
        };
        self.step_pattern.as_ref().map(compile).transpose()
    }

    /// The time for the first attempt at a subproblem.
    pub fn time(&self) -> Duration {
        Duration::try_from_secs_f64(self.seconds).unwrap_or(Duration::MAX)
    }

    fn parse(text: &str) -> Result<Self, String> {
        // The version is read first, as a later one may have fields that are unknown here.
        let value: serde_json::Value = serde_json::from_str(text).map_err(|e| e.to_string())?;
        match value.get("format_version") {
            Some(version) if *version == FORMAT_VERSION => {}
            Some(version) => {
                return Err(format!(
                    "its `format_version` is {version}, and this program reads {FORMAT_VERSION}"
                ));
            }
            None => return Err(format!("it lacks `\"format_version\": {FORMAT_VERSION}`")),
        }
        let this: Self = serde_json::from_str(text).map_err(|e| e.to_string())?;
        this.fault().map_or(Ok(this), |fault| Err(fault.into()))
    }

    fn fault(&self) -> Option<&'static str> {
        let ExitCodes { plan, unsolvable, gave_up, out_of_memory } = &self.exit_codes;
        let is_ambiguous = |code| [plan, gave_up, out_of_memory].iter().any(|c| c.contains(code));
        let plan_file = Path::new(&self.plan_file);
        let faults = [
            (self.name.is_empty(), "it has no `name`"),
            (self.command.is_empty(), "it has no `command`"),
            (
                self.optimal_command.as_ref().is_some_and(Vec::is_empty),
                "`optimal_command` is empty",
            ),
            (self.anytime && self.plan_ends_with.is_none(), "`anytime` needs `plan_ends_with`"),
            (self.anytime && self.plan_in == PlanIn::Output, "`anytime` needs a plan file"),
            (
                self.plan_in == PlanIn::Output && self.step_pattern.is_none(),
                "a plan in the output needs a `step_pattern`",
            ),
            (self.seconds <= 0.0, "`seconds` must be more than zero"),
            (unsolvable.iter().any(is_ambiguous), "an `unsolvable` exit code has a second meaning"),
            (
                plan_file.file_name() != Some(plan_file.as_os_str()),
                "`plan_file` must be a file name, without a folder",
            ),
            (
                self.package.as_deref().is_some_and(|name| Package::named(name).is_none()),
                "`package` must be \"fast-downward\", \"symk\", \"enhsp\" or \"lpg\"",
            ),
        ];
        faults.into_iter().find(|fault| fault.0).map(|fault| fault.1)
    }
}
