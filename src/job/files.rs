//! Keeps a job from writing over a file that it also uses for something else.

use std::path::{Path, PathBuf};

use crate::model::error::Error;

/// What a file is to a job. An error names the earlier of two roles first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    /// A state file that is only read, to be merged.
    Shard,
    State,
    Output,
    Report,
    /// A file that grows beside the state file while the search runs.
    Journal,
    Certificates,
}

impl Role {
    fn is_written(self) -> bool {
        !matches!(self, Self::Input | Self::Shard)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Input => "an input",
            Self::Shard => "a state file",
            Self::State => "the state file",
            Self::Journal => "the draft of a search's list or certificates",
            Self::Certificates => "the certificates",
            Self::Output => "the output",
            Self::Report => "the report",
        }
    }
}

/// The files that a job reads and writes.
#[derive(Clone, Debug, Default)]
pub struct Files(Vec<(Role, PathBuf)>);

/// `None` for a stream, such as `-` or a pipe, which nothing replaces.
fn resolved(path: &Path) -> Option<PathBuf> {
    let is_stream = path.as_os_str() == "-" || (path.exists() && !path.is_file());
    path.canonicalize().or_else(|_| std::path::absolute(path)).ok().filter(|_| !is_stream)
}

impl Files {
    /// Adds files that have one role.
    pub fn add(&mut self, role: Role, paths: impl IntoIterator<Item = impl AsRef<Path>>) {
        self.0.extend(paths.into_iter().map(|path| (role, path.as_ref().to_owned())));
    }

    /// Refuses a file that is written and has a second role.
    pub fn check(&self) -> Result<(), Error> {
        let mut files: Vec<_> =
            self.0.iter().filter_map(|(role, path)| Some((*role, path, resolved(path)?))).collect();
        files.sort_by_key(|&(role, ..)| role as u8);
        for (nth, (role, _, file)) in files.iter().enumerate().filter(|(_, (role, ..))| role.is_written()) {
            if let Some((other, path, _)) = files[..nth].iter().find(|(.., earlier)| earlier == file) {
                let (path, other, role) = (path.display(), other.name(), role.name());
                let cause = format!("{path} is {other}, and cannot be {role} too, which would replace it");
                return Err(Error::Request(cause.into()));
            }
        }
        Ok(())
    }
}
