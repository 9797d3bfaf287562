//! What the device needs of some instances: their tape images and their input.

use crate::compile::word::{Address, Group, Word};
use crate::compile::{Dialect, Program};
use crate::gpu::layout::Job;
use crate::options::Instance;
use crate::term::{Port, Term};

/// `None` for an instance that the device is not to see.
pub(super) type Entry = Option<(Dialect, Job)>;

/// Until its block has its place in the buffer, the first group of a job whose image is the resident one.
const RESIDENT: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Images {
    pub groups: Vec<Group>,
    pub jobs: Vec<Entry>,
}

/// A term that all instances share. Its image starts the buffer, and is there once.
pub(super) struct Resident<'a> {
    term: &'a Term,
    pub images: Images,
}

impl<'a> Resident<'a> {
    pub fn new(program: &Program, term: &'a Term, most_groups: usize) -> Self {
        let mut images = Images::default();
        let entry = images.add_term(program, term, most_groups);
        images.jobs.push(entry.map(|(dialect, job)| (dialect, Job { first_group: RESIDENT, ..job })));
        Self { term, images }
    }
}

impl Images {
    /// Takes at most `most_groups`, and leaves out the instances that do not fit.
    pub fn new<'a>(
        program: &Program,
        resident: Option<&Resident<'_>>,
        instances: impl Iterator<Item = Option<Instance<'a>>>,
        most_groups: usize,
    ) -> Self {
        let mut images = Self::default();
        // Instances in a row often have the same input.
        let mut last_input: (&[u8], u32) = (&[], 0);
        for instance in instances {
            let entry = instance.and_then(|Instance { term, input }| {
                let (dialect, job) = match resident.filter(|resident| std::ptr::eq(resident.term, term)) {
                    Some(resident) => resident.images.jobs[0]?,
                    None => images.add_term(program, term, most_groups)?,
                };
                if dialect.has_effects() && !std::ptr::eq(input, last_input.0) {
                    last_input = (input, images.add_input(input, most_groups)?);
                }
                Some((dialect, Job { input: last_input.1, input_length: input.len() as u32, ..job }))
            });
            images.jobs.push(entry);
        }
        images
    }

    fn grow(&mut self, groups: usize, most_groups: usize) -> Option<&mut [Group]> {
        let (start, end) = (self.groups.len(), self.groups.len() + groups);
        (end <= most_groups).then(|| {
            self.groups.resize(end, Group { function: Word::NONE, argument: Word::NONE });
            &mut self.groups[start..]
        })
    }

    fn add_term(&mut self, program: &Program, term: &Term, most_groups: usize) -> Entry {
        let first = self.groups.len();
        let start = program.load(term, self.grow(term.pairs().len(), most_groups)?).ok()?;
        let mut cells = Word::NONE;
        if start.dialect == Dialect::Effects {
            let (groups, list) = program.cells.list(term, Address(term.pairs().len() as u32));
            self.grow(groups.len(), most_groups)?.copy_from_slice(&groups);
            cells = list;
        }
        let groups = (self.groups.len() - first) as u32;
        Some((
            start.dialect,
            Job {
                first_group: first as u32,
                groups,
                root: start.root.0,
                cells: cells.0,
                input: 0,
                input_length: 0,
            },
        ))
    }

    fn add_input(&mut self, input: &[u8], most_groups: usize) -> Option<u32> {
        let first = Some(self.groups.len() as u32).filter(|_| input.len() < Port::POSITIONS as usize - 1)?;
        let groups = self.grow(input.len().div_ceil(size_of::<Group>()), most_groups)?;
        bytemuck::cast_slice_mut(groups)[..input.len()].copy_from_slice(input);
        Some(first)
    }

    /// The jobs, once the groups are in a buffer from group `first` on.
    pub fn placed(&self, first: usize) -> impl Iterator<Item = Entry> {
        self.jobs.iter().map(move |entry| {
            let (dialect, job) = (*entry)?;
            let first_group = if job.first_group == RESIDENT { 0 } else { job.first_group + first as u32 };
            Some((dialect, Job { first_group, input: job.input + first as u32, ..job }))
        })
    }
}
