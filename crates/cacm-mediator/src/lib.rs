//! The referee of mediators and agents that are outside programs.
