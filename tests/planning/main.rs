//! Planning, through the library and through the binary.

mod api;
mod command_line;
mod exhaustive;
mod lifted;
mod meaning;
mod numbers;
mod numeric;
mod preferences;
mod random;
mod scale;
mod tasks;
