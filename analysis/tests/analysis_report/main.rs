//! The command, run on results files that the tests write.

mod browser;
mod cells;
mod command;
mod failures;
mod firms;
mod fixture;
mod growth;
mod joins;
mod labels;
mod marks;
mod names;
mod paper;
mod plants;
mod studies;
