//! How the command reads what it is given.

mod lists;
mod notes;
mod pairs;
mod programs;
mod read_back;
mod spellings;
mod tables;
