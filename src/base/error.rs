//! The one error type, and how it is shown.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::fmt;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::source::{Source, Span};
use super::suggest::closest;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or formula is unreadable or malformed.
    Input,
    /// The input is well formed, but uses a feature or exceeds a limit that is not supported.
    Unsupported,
    /// A planner is missing, crashed or returned an invalid plan.
    Planner,
    /// The time limit was reached.
    Timeout,
    /// The memory limit was reached.
    OutOfMemory,
    /// The run was cancelled.
    Cancelled,
    /// A fault in this crate, such as a plan that failed the final check.
    Internal,
}

/// A failure. `Display` shows it with an excerpt of the input, where there is one.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<(Arc<Source>, Span)>,
    label: String,
    related: Option<(Span, String)>,
    help: Option<String>,
    /// Where an internal fault arose, if `RUST_BACKTRACE` asks for that.
    backtrace: Option<Arc<Backtrace>>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let (message, label) = (abridged(message.into()), String::new());
        let backtrace = (kind == ErrorKind::Internal).then(|| Backtrace::capture().into());
        let (place, related, help) = Default::default();
        Self(Box::new(Details { kind, message, place, label, related, help, backtrace }))
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    pub(crate) fn internal(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Internal, message)
            .help("this is a fault in the program; please report it")
    }

    /// The error for a [`Planner`](crate::Planner) to return when it breaks down.
    pub fn planner(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Planner, message)
    }

    pub(crate) fn at(mut self, source: &Arc<Source>, span: Span) -> Self {
        self.0.place = Some((source.clone(), span));
        self
    }

    /// Words to put under the marked place.
    pub(crate) fn label(mut self, label: impl Into<String>) -> Self {
        self.0.label = label.into();
        self
    }

    /// Marks a second place in the same source.
    pub(crate) fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.0.related = Some((span, label.into()));
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(abridged(help.into()));
        self
    }

    pub(crate) fn suggest<S: AsRef<str>>(
        self,
        word: &str,
        candidates: impl IntoIterator<Item = S>,
    ) -> Self {
        match closest(word, candidates) {
            Some(name) => self.help(format!("did you mean `{}`?", name.as_ref())),
            None => self,
        }
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without place or excerpt.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// File name, line and column, counted from one.
    pub fn location(&self) -> Option<(&str, usize, usize)> {
        let (source, span) = self.0.place.as_ref()?;
        let (line, column) = source.position(*span);
        Some((&source.name, line, column))
    }

    pub(crate) fn backtrace(&self) -> Option<&Backtrace> {
        self.0.backtrace.as_deref().filter(|own| own.status() == BacktraceStatus::Captured)
    }

    /// Whether the run was stopped from outside: by a limit or by cancelling.
    pub(crate) fn is_interrupt(&self) -> bool {
        matches!(self.kind(), ErrorKind::Timeout | ErrorKind::OutOfMemory | ErrorKind::Cancelled)
    }

    pub(crate) fn render(&self, level: Level<'static>, colour: bool) -> String {
        let Details { message, place, label, related, help, .. } = &*self.0;
        let mut group = annotate_snippets::Group::with_title(level.primary_title(message));
        if let Some((source, span)) = place {
            // A long list is marked by its first line only.
            let mark = |kind: AnnotationKind, span: Span| {
                let line = source.slice(span).lines().next().unwrap_or_default();
                let shown = line.char_indices().nth(100).map_or(line.len(), |(at, _)| at);
                kind.span(span.start as usize..span.start as usize + shown)
            };
            let label = Some(label.as_str()).filter(|label| !label.is_empty());
            // An excerpt stretches from one mark's column to the other's, however far that is.
            let column = source.position(*span).1;
            let (near, far): (Vec<_>, Vec<_>) =
                related.iter().partition(|(at, _)| source.position(*at).1.abs_diff(column) <= 120);
            let snippet = Snippet::source(&source.text)
                .path(&source.name)
                .annotation(mark(AnnotationKind::Primary, *span).label(label))
                .annotations(
                    near.iter().map(|(at, why)| mark(AnnotationKind::Context, *at).label(why)),
                );
            group = group.element(snippet).elements(far.iter().map(|(at, why)| {
                let (line, column) = source.position(*at);
                Level::NOTE.message(format!("line {line}, column {column}: {why}"))
            }));
        }
        if let Some(help) = help {
            group = group.element(Level::HELP.message(help));
        }
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

/// Cuts short any word that is longer than a name or a path would be.
fn abridged(text: String) -> String {
    const LONGEST: usize = 1000;
    if text.len() <= LONGEST {
        return text;
    }
    let cut = |word: &str| match word.char_indices().nth(LONGEST) {
        Some(_) => {
            let start: String = word.chars().take(40).collect();
            format!("{start}…{}", &word[word.trim_end_matches(['`', ',', ' ', '\n']).len()..])
        }
        None => word.to_owned(),
    };
    text.split_inclusive([' ', '\n']).map(cut).collect()
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Level::ERROR.no_name(), false))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl std::error::Error for Error {}
