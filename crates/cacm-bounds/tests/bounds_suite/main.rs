//! The tests of `cacm-bounds`, in one program because each links HiGHS.

mod command;
mod oracles;
mod plants;
mod records;
mod search;
