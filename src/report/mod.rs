//! Results for people and programs.

pub mod automaton;
pub mod explanation;
pub mod gallery;
pub mod html;
pub mod json;
mod layout;
mod picture;
mod plots;
pub mod policy;
mod steps;
pub mod svg;
pub mod text;
mod timeline;
