//! The search algorithms, one in each file.

pub mod agenda;
pub mod astar;
pub mod bfs;
pub mod frontier;
pub mod greedy;
pub mod lookahead;
pub mod native;
pub mod open_list;
pub mod width;
