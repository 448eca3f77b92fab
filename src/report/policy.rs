//! Policies for people.
