//! Tape images, laid end to end for a device.

use crate::compile::word::{Address, Code, Group, Word};
use crate::compile::{Dialect, Program};
use crate::gpu::has_cells;
use crate::gpu::layout::{Job, RESIDENT_BIT};
use crate::term::{Port, Term};

const JOB_GROUPS: usize = size_of::<Job>() / size_of::<Group>();

const NO_GROUP: Group = Group { function: Word::NONE, argument: Word::NONE };
pub(super) const NO_JOB: Job =
    Job { first_group: 0, groups: 0, root: Word::NONE.0, cells: 0, input: 0, input_length: 0 };

/// Why an instance is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Misfit {
    Capacity,
    Dialect,
    /// No lane could run it.
    Unfit,
}

/// Tape images and input, end to end.
pub(super) struct Images<'a> {
    program: &'a Program,
    pub groups: Vec<Group>,
    most_groups: usize,
}

impl<'a> Images<'a> {
    pub fn new(program: &'a Program, groups: Vec<Group>, most_groups: usize) -> Self {
        Self { program, groups, most_groups }
    }

    pub fn with_jobs(program: &'a Program, jobs: usize, most_groups: usize) -> Self {
        Self::new(program, bytemuck::cast_slice(&[NO_JOB]).repeat(jobs), most_groups)
    }

    pub fn set_job(&mut self, table: usize, nth: usize, job: Job) {
        self.groups[table + nth * JOB_GROUPS..][..JOB_GROUPS].copy_from_slice(bytemuck::cast_slice(&[job]));
    }

    fn grow(&mut self, groups: usize) -> Result<&mut [Group], Misfit> {
        let (start, end) = (self.groups.len(), self.groups.len() + groups);
        if end > self.most_groups {
            return Err(Misfit::Capacity);
        }
        self.groups.resize(end, NO_GROUP);
        Ok(&mut self.groups[start..])
    }

    pub fn add_term(&mut self, term: &Term, dialect: Dialect) -> Result<Job, Misfit> {
        let (program, first) = (self.program, self.groups.len());
        let start = program.load(term, self.grow(term.pairs().len())?).map_err(|_| Misfit::Unfit)?;
        let mut cells = Word::NONE;
        if has_cells(start.dialect) {
            let (groups, list) = program.cells().list(term, Address(term.pairs().len() as u32));
            self.grow(groups.len())?.copy_from_slice(&groups);
            cells = list;
        }
        let groups = (self.groups.len() - first) as u32;
        let job = Job { first_group: first as u32, groups, root: start.root.0, cells: cells.0, ..NO_JOB };
        if start.dialect == dialect { Ok(job) } else { Err(Misfit::Dialect) }
    }

    pub fn add_input(&mut self, input: &[u8]) -> Result<u32, Misfit> {
        if input.len() >= Port::POSITIONS as usize - 1 {
            return Err(Misfit::Unfit);
        }
        let first = self.groups.len() as u32;
        let groups = self.grow(input.len().div_ceil(size_of::<Group>()))?;
        bytemuck::cast_slice_mut(groups)[..input.len()].copy_from_slice(input);
        Ok(first)
    }
}

/// Adds a job for each of `terms`, and then their images. `None` if they do not all fit.
pub(super) fn add_arguments(images: &mut Images<'_>, terms: &[Option<Term>], dialect: Dialect) -> Option<()> {
    let table = images.groups.len();
    images.grow(terms.len() * JOB_GROUPS).ok()?;
    for (nth, term) in terms.iter().enumerate() {
        let term = term.as_ref().and_then(|term| term.in_language(dialect.language()));
        let mut job = match term.map(|term| images.add_term(&term, dialect)) {
            Some(Ok(job)) => job,
            Some(Err(Misfit::Capacity)) => return None,
            _ => NO_JOB,
        };
        // A lane reads a function's code and its argument's at once, so the latter says where it is.
        let place = |word: &mut Word| {
            if word.is_code(Code::Application) || word.is_abstraction() {
                word.0 += job.first_group | RESIDENT_BIT;
            }
        };
        let image = &mut images.groups[job.first_group as usize..][..job.groups as usize];
        let mut root = Word(job.root);
        bytemuck::cast_slice_mut(image).iter_mut().chain([&mut root]).for_each(place);
        job.root = root.0;
        images.set_job(table, nth, job);
    }
    Some(())
}
