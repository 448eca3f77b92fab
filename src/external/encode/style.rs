//! The choices in writing a task as PDDL.

/// What the reader of a task takes, and wants.
#[derive(Clone, Copy)]
pub struct Style {
    /// Whether derived predicates may stand for parts of conditions. If not, they are spelt out.
    pub derives: bool,
    /// Whether effects may get conditions that the user's own do not have. If not, actions only
    /// add the records of a `did`, and the checking action deletes them.
    pub adds_conditions: bool,
    /// Whether the problem asks for a cheap plan, if the task has a metric.
    pub has_metric: bool,
    /// Whether functions and the metric stay as they are. If not, only whole action costs do.
    pub keeps_numbers: bool,
    /// Whether a value that has no decimal form is written as a fraction, and not rounded.
    pub is_exact: bool,
}
