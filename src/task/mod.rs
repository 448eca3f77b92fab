//! The ground task: facts, actions and axioms, made once for all subproblems.

mod action;
mod axioms;
mod bounds;
mod datalog;
mod expr;
mod extras;
mod facts;
mod ground;
mod grounder;
mod instantiate;
mod invariants;
mod join;
pub mod numeric;
mod part;
mod pinned;
mod reachability;
mod successors;

pub use action::{Action, ActionId};
pub use bounds::Bounds;
pub use expr::{Expr, FactId, Literal};
pub use extras::Extras;
pub use ground::GroundTask;
pub use instantiate::{Instantiator, Lookup};
pub use invariants::Mutexes;
pub use part::Part;
pub use pinned::Pinned;
