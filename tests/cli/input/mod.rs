//! How the command reads what it is given.

mod extremes;
mod lists;
mod notes;
mod pairs;
mod programs;
mod read_back;
mod spellings;
mod tables;
