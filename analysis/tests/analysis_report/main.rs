//! The command, run on results files that the tests write.

mod browser;
mod cells;
mod command;
mod firms;
mod fixture;
mod joins;
mod marks;
mod names;
mod paper;
mod studies;
