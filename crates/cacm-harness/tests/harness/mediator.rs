//! Mediators and agents that are outside programs.
