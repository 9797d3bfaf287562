//! A job owns its files.
