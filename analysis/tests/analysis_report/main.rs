//! The command, run on results files that the tests write.

mod browser;
mod cells;
mod command;
mod fixture;
mod names;
mod paper;
mod studies;
