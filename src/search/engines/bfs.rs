//! One level of the paper's hierarchical breadth-first search (Algorithm 3).
//!
//! The queue stays parked after a success. When the next level fails, the trace loop comes back,
//! and the search goes on to another end state.

use crate::base::error::Result;
use crate::base::lists::Interner;
use crate::search::planner::{Answer, Planner};
use crate::search::space::{ROOT, SearchSpace, Vertex};
use crate::search::subproblem::{Subproblem, Transition};

pub struct BreadthFirst {
    /// The unintended transitions after which a trace is suspended.
    pub deviation_threshold: u64,
}

struct Level {
    /// Vertices are numbered as they are found, so the space is its own queue.
    space: SearchSpace,
    found: usize,
    expanding: Vertex,
    next_action: usize,
    ends: Interner<u64>,
}

impl Planner for BreadthFirst {
    fn name(&self) -> &str {
        "bfs"
    }

    fn solve(&self, subproblem: &Subproblem<'_>) -> Result<Answer> {
        let mut level = subproblem.parking.take().unwrap_or_else(|| Level {
            space: SearchSpace::new(subproblem.start, subproblem.control),
            found: 1,
            expanding: ROOT,
            next_action: 0,
            ends: Interner::default(),
        });
        let threshold = self.deviation_threshold.saturating_mul(1 << subproblem.attempt.min(40));
        let answer = level.run(subproblem, threshold)?;
        if answer != Answer::Unsolvable {
            subproblem.parking.park(level);
        }
        Ok(answer)
    }
}

impl Level {
    fn run(&mut self, subproblem: &Subproblem<'_>, threshold: u64) -> Result<Answer> {
        let (control, mut actions, mut state) = (subproblem.control, Vec::new(), Vec::new());
        let (end, mut deviations) = (control.work().saturating_add(subproblem.patience()), 0);
        while self.expanding.index() < self.found {
            if deviations > threshold || control.work() > end {
                return Ok(Answer::Suspended);
            }
            let before = self.space.state(self.expanding).into_owned();
            subproblem.expand(&before, &mut actions)?;
            control.charge(2 * actions.len() * subproblem.product.step_work())?;
            while let Some(&action) = actions.get(self.next_action) {
                self.next_action += 1;
                match subproblem.step(&before, action, &mut state) {
                    Transition::Goal if self.ends.intern(&state).1 => {
                        return Ok(Answer::Plan(self.space.plan(self.expanding, &[action])));
                    }
                    Transition::Inside => {
                        self.found +=
                            usize::from(self.space.insert(&state, self.expanding, &[action]).1)
                    }
                    Transition::Unintended => deviations += 1,
                    Transition::Goal | Transition::Fatal => {}
                }
            }
            (self.expanding, self.next_action) = (Vertex::new(self.expanding.index() + 1), 0);
        }
        Ok(Answer::Unsolvable)
    }
}
