//! The `follow` command: one line of JSON for each line of standard input.

use std::io::{self, BufRead, Read};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;
use std::time::{Duration, Instant};

use clap::Args;
use serde_json::{Value, json};
use signal_hook::consts::SIGUSR1;
use signal_hook::{flag, low_level};

use super::mission::MissionArgs;
use super::options::{self, EffortArgs, KindArgs, SearchArgs};
use super::{crash, exit, output, signals};
use crate::api::{Mission, Options, Status, Verdict};
use crate::base::control::{Cancel, Control};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::LINE_BYTES;
use crate::base::source::{Source, is_blank};
use crate::report::json;

/// How long a request gets to stop by itself after a signal, cleaning up as it goes.
const GRACE: Duration = Duration::from_secs(3);

static IS_PLANNING: AtomicBool = AtomicBool::new(false);

#[derive(Args)]
pub struct FollowArgs {
    /// The PDDL domain file
    domain: PathBuf,
    /// The PDDL problem file
    problem: PathBuf,

    /// Print nothing to standard error but errors
    #[arg(long, short)]
    quiet: bool,

    /// Changes nothing, as every answer is JSON
    #[arg(long, hide = true)]
    json: bool,

    #[command(flatten)]
    mission: MissionArgs,

    #[command(flatten)]
    kind: KindArgs,

    #[command(flatten)]
    effort: EffortArgs,

    #[command(flatten)]
    search: SearchArgs,
}

struct Session {
    mission: Mission,
    cancel: Cancel,
    warnings: Vec<Error>,
}

pub fn run(args: &FollowArgs) -> Result<u8> {
    let options = options::options(&args.kind, &args.effort, &args.search, args.quiet);
    listen(&options.supervision.cancel);
    let mut session = Session::start(args, options).or_else(|error| {
        output::print(&format!("{}\n", json::error(&error)))?;
        Err(error)
    })?;
    let (mut input, mut line) = (io::stdin().lock(), Vec::new());
    for number in 1.. {
        let unreadable = |cause| Error::input(format!("cannot read standard input: {cause}"));
        line.clear();
        if input
            .by_ref()
            .take(LINE_BYTES as u64 + 1)
            .read_until(b'\n', &mut line)
            .map_err(unreadable)?
            == 0
        {
            break;
        }
        let answer = if line.len() > LINE_BYTES && !line.ends_with(b"\n") {
            input.skip_until(b'\n').map_err(unreadable)?;
            Err(Error::unsupported(format!(
                "the line exceeds the limit of {} MB",
                LINE_BYTES >> 20
            )))
        } else {
            crash::guarded(|| session.answer(number, &String::from_utf8_lossy(&line)))
        };
        output::print(&format!("{}\n", answer.as_ref().map_or_else(json::error, Value::clone)))?;
        match answer {
            // The mission can no longer be trusted.
            Err(error) if error.kind() == ErrorKind::Internal => return Err(error),
            _ if signals::received() != 0 => return Ok(exit::of_status(Status::Cancelled)),
            _ => {}
        }
    }
    std::mem::forget(session);
    Ok(exit::SUCCESS)
}

/// SIGUSR1 cancels the request in progress. The usual signals also end the process.
fn listen(cancel: &Cancel) {
    let _ = flag::register(SIGUSR1, cancel.0.clone());
    signals::turn_into(cancel);
    signals::after_signal(None, || {
        let started = Instant::now();
        while IS_PLANNING.load(SeqCst) && started.elapsed() < GRACE {
            thread::sleep(Duration::from_millis(10));
        }
        low_level::exit(exit::of_status(Status::Cancelled).into());
    });
}

impl Session {
    fn start(args: &FollowArgs, options: Options) -> Result<Self> {
        // The limits are those of each request.
        let (cancel, control) = (options.supervision.cancel.clone(), Control::default());
        let (goal, mut warnings) = args.mission.goal(&args.domain, &args.problem)?;
        let history = args.mission.history(&goal, &mut warnings)?;
        warnings.iter().filter(|_| !args.quiet).for_each(output::warning);
        Ok(Self { mission: Mission::new(goal, options, history, &control)?, cancel, warnings })
    }

    fn answer(&mut self, number: usize, line: &str) -> Result<Value> {
        let source = Source::new(format!("request {number}"), line)?;
        let code = source.text.split(';').next().unwrap_or_default();
        if code.replace(is_blank, "").eq_ignore_ascii_case("(:plan)") {
            return self.plan();
        }
        let verdict = match self.mission.read(&source)? {
            Verdict::Satisfied => "satisfied",
            Verdict::Pending => "pending",
            Verdict::Violated => "violated",
        };
        Ok(json!({
            "format_version": json::FORMAT_VERSION,
            "step": self.mission.steps(),
            "verdict": verdict,
            "reason": self.mission.reason(),
            "next": self.mission.next_action(),
            "awaiting": self.mission.awaited(),
        }))
    }

    fn plan(&mut self) -> Result<Value> {
        self.cancel.0.store(false, SeqCst);
        self.cancel.0.fetch_or(signals::received() != 0, SeqCst);
        IS_PLANNING.store(true, SeqCst);
        let outcome = self.mission.plan();
        IS_PLANNING.store(false, SeqCst);
        let outcome = outcome?;
        let mut value = json::result(&outcome, Duration::ZERO, None, &self.warnings);
        value["reused"] = outcome.is_reused().into();
        Ok(value)
    }
}
