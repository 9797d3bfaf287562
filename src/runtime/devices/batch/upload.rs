//! Some instances as a device takes them. `shaders/batch/intake.wgsl` reads each form.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::images::{Images, Misfit, NO_JOB};
use super::readout::Readout;
use super::setup::Setup;
use crate::compile::word::{Group, Word};
use crate::compile::{Dialect, Program};
use crate::gpu::Arguments;
use crate::gpu::layout::{Form, Job, saturated, wide};
use crate::model::options::{Instance, Steps};
use crate::runtime::devices::queue::DeviceJob;
use crate::term::Term;

pub(crate) struct Upload {
    pub(super) setup: Arc<Setup>,
    pub(super) form: Form,
    /// See [`Page::start`](crate::gpu::layout::Page::start).
    pub(super) start: [u32; 2],
    pub(super) instances: u32,
    pub(super) fuel: u32,
    pub(super) groups: Vec<Group>,
}

impl DeviceJob for Upload {
    type Output = Readout;
}

impl Upload {
    fn new(setup: Arc<Setup>, form: Form, instances: usize, groups: Vec<Group>) -> Self {
        Self { setup, form, start: [0; 2], instances: instances as u32, fuel: 0, groups }
    }

    pub fn with_fuel(self, fuel: Steps) -> Self {
        Self { fuel: saturated(fuel.0), ..self }
    }

    /// Makes its stream programs stop for more input, where they would read the end of the file.
    pub fn with_open_input(self) -> Self {
        Self { form: Form::OpenImages, ..self }
    }

    pub fn dialect(&self) -> Dialect {
        self.setup.dialect
    }

    pub fn instances(&self) -> usize {
        self.instances as usize
    }

    pub fn groups(&self) -> usize {
        self.groups.len()
    }

    /// Plain lines of combinators, as they are. `None` if they do not fit, or `program` needs another dialect.
    pub fn of_lines(
        program: &Program,
        text: &[u8],
        lines: impl ExactSizeIterator<Item = Range<usize>>,
        setup_for: impl FnOnce(Dialect) -> Arc<Setup>,
    ) -> Option<Self> {
        let setup = match program.least_dialect() {
            Dialect::Combinators => setup_for(Dialect::Combinators),
            Dialect::Effects | Dialect::Stream | Dialect::Lambda | Dialect::Core => return None,
        };
        let count = lines.len();
        let length =
            Some(count + text.len().div_ceil(size_of::<Group>())).filter(|&it| it <= setup.upload_groups)?;
        let byte = |offset: usize| Word((count * size_of::<Group>() + offset) as u32);
        let mut groups = Vec::with_capacity(length);
        groups.extend(lines.map(|line| Group { function: byte(line.start), argument: byte(line.end) }));
        groups.resize(length, bytemuck::Zeroable::zeroed());
        bytemuck::cast_slice_mut(&mut groups[count..])[..text.len()].copy_from_slice(text);
        Some(Self::new(setup, Form::Lines, count, groups))
    }

    /// A Core program's `main`, applied to each of `integers`. `None` if there is no `main`.
    pub fn of_integers(
        program: &Program,
        integers: RangeInclusive<i64>,
        setup_for: impl FnOnce(Dialect) -> Arc<Setup>,
    ) -> Option<Self> {
        let setup = program.main.map(|_| setup_for(Dialect::Core))?;
        let start = wide(integers.start().cast_unsigned());
        Some(Self { start, ..Self::new(setup, Form::Integers, integers.count(), Vec::new()) })
    }

    /// Each function applied to each of these arguments of the setup; `None` if the setup has no arguments.
    /// A function that does not fit is declined.
    pub fn of_pairs(
        program: &Program,
        functions: &[Option<&Term>],
        arguments: Range<u32>,
        setup_for: impl FnOnce(Dialect) -> Arc<Setup>,
    ) -> Option<Self> {
        let dialect = functions.iter().find_map(|&term| program.dialect_of(term?))?;
        let setup = Some(setup_for(dialect)).filter(|setup| setup.arguments != Arguments::None)?;
        let mut images = Images::with_jobs(program, functions.len(), setup.upload_groups);
        for (nth, function) in functions.iter().enumerate() {
            let added = function.and_then(|term| images.add_term(term, setup.dialect).ok());
            images.set_job(0, nth, added.unwrap_or(NO_JOB));
        }
        let (start, count) = ([arguments.start, arguments.len() as u32], functions.len() * arguments.len());
        Some(Self { start, ..Self::new(setup, Form::Pairs, count, images.groups) })
    }

    /// The images of as many `wanted` instances as fit and have the dialect of the first. Those that
    /// another upload could take stay in `wanted`. `shared` is the term that setups have resident.
    pub fn of_images<'a>(
        program: &Program,
        count: usize,
        wanted: &mut Vec<usize>,
        instance: impl Fn(usize) -> Option<Instance<'a>>,
        shared: Option<&Term>,
        setup_for: impl FnOnce(Dialect) -> Arc<Setup>,
    ) -> Option<Self> {
        let dialect = wanted.iter().find_map(|&nth| program.dialect_of(instance(nth)?.term));
        let Some(setup) = dialect.map(setup_for) else {
            wanted.clear();
            return None;
        };
        let mut images = Images::with_jobs(program, count, setup.upload_groups);
        let empty = images.groups.len();
        // Instances in a row often have the same input.
        let mut last_input: (&[u8], u32) = (&[], 0);
        wanted.retain(|&nth| {
            let Some(Instance { term, input }) = instance(nth) else { return false };
            let before = images.groups.len();
            let mut add = || {
                let job = match setup.shared_job.filter(|_| shared.is_some_and(|it| std::ptr::eq(it, term))) {
                    Some(job) => job,
                    None => images.add_term(term, setup.dialect)?,
                };
                if setup.dialect.has_effects() && !std::ptr::eq(input, last_input.0) {
                    last_input = (input, images.add_input(input)?);
                }
                Ok(Job { input: last_input.1, input_length: input.len() as u32, ..job })
            };
            let added = add();
            match added {
                Ok(job) => images.set_job(0, nth, job),
                Err(_) => images.groups.truncate(before),
            }
            added == Err(Misfit::Dialect) || (added == Err(Misfit::Capacity) && before > empty)
        });
        Some(Self::new(setup, Form::Images, count, images.groups))
    }
}
