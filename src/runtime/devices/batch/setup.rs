//! What a bank needs before it can take uploads: a kernel, limits, and what all instances share.

use std::time::Duration;

use super::images::{Images, add_arguments};
use crate::compile::word::{Group, Word};
use crate::compile::{Dialect, Program};
use crate::gpu::layout::{Job, LETTER_GROUPS, RESIDENT_BIT, Settings, saturated};
use crate::gpu::{Arguments, Kernel};
use crate::model::options::Bytes;
use crate::term::{Language, Node, Term};

/// What all instances of a batch have in common, besides their program.
#[derive(Clone, Copy)]
pub(crate) enum Shared<'a> {
    /// The leaf of each byte of a plain line.
    Letters(&'a [Node; 256]),
    /// The term of every instance.
    Term(&'a Term),
    /// The terms that each function is applied to. `None` stands for one that is invalid.
    Arguments(&'a [Option<Term>]),
    /// Each function is applied to Church numerals.
    Numerals,
    Nothing,
}

/// How a job shares its devices with other work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Policy {
    pub is_beside_walk: bool,
    /// A tier with fewer lanes is left to the CPU.
    pub least_lanes: u32,
    /// How many of the oldest uploads are read out before they are finished, and how often.
    pub watched: usize,
    pub watch_period: Duration,
}

#[derive(PartialEq, Eq)]
pub(crate) struct Setup {
    pub(super) kernel: Kernel,
    pub dialect: Dialect,
    pub(super) policy: Policy,
    /// What the kernel can apply a term to.
    pub arguments: Arguments,
    pub(super) settings: Settings,
    /// The longest tape, in groups. Beyond it the CPU's lane would end an instance.
    pub(super) longest_tape: u32,
    /// Rules' templates, or Core's code.
    pub(super) templates: Vec<u32>,
    /// The start of the images.
    pub(super) resident: Vec<Group>,
    /// The job of [`Shared::Term`], if that is resident.
    pub(super) shared_job: Option<Job>,
    /// The most groups of an upload.
    pub(super) upload_groups: usize,
}

impl Setup {
    /// A setup that keeps `shared` on the device, if that leaves half of `bank_groups` free.
    pub fn new(
        program: &Program,
        dialect: Dialect,
        shared: Shared<'_>,
        policy: Policy,
        bank_groups: usize,
    ) -> Self {
        let mut letters = [Word::NONE; 2 * LETTER_GROUPS as usize];
        if let Shared::Letters(leaves) = shared {
            for letter in (b'A'..=b'Z').chain(b'a'..=b'z').map(usize::from) {
                let leaf = Some(leaves[letter]).filter(|&leaf| leaf != Node::NONE);
                letters[letter % letters.len()] = leaf.map_or(Word::NONE, |leaf| program.word(leaf));
            }
        }
        let letters: &[Group] = bytemuck::cast_slice(&letters);
        let mut images = Images::new(program, letters.to_vec(), bank_groups / 2);
        let applies = match dialect {
            Dialect::Combinators | Dialect::Lambda => true,
            Dialect::Effects | Dialect::Stream | Dialect::Core => false,
        };
        let (mut arguments, mut shared_job) = (Arguments::None, None);
        match shared {
            Shared::Term(term) => {
                let added = images.add_term(term, dialect).ok();
                shared_job = added.map(|job| Job { first_group: job.first_group | RESIDENT_BIT, ..job });
            }
            Shared::Arguments(terms) if applies && add_arguments(&mut images, terms, dialect).is_some() => {
                arguments = Arguments::Listed;
            }
            Shared::Numerals if applies && program.has_builtins() => arguments = Arguments::Numerals,
            Shared::Arguments(_) | Shared::Numerals | Shared::Letters(_) | Shared::Nothing => {}
        }
        let is_used = shared_job.is_some() || arguments == Arguments::Listed;
        let resident = if is_used { images.groups } else { letters.to_vec() };
        let templates = match dialect.language() {
            Language::Core => bytemuck::cast_slice(program.code()),
            Language::Combinators | Language::Lambda => bytemuck::cast_slice(program.templates()),
        };
        Self {
            kernel: Kernel::batch(program, dialect, arguments),
            dialect,
            policy,
            arguments,
            settings: settings(program),
            longest_tape: (program.hard_limit_words() / 2) as u32,
            templates: templates.to_vec(),
            upload_groups: bank_groups - resident.len(),
            resident,
            shared_job,
        }
    }

    pub(super) fn template_bytes(&self) -> Bytes {
        Bytes(size_of_val(&self.templates[..]) as u64)
    }
}

fn settings(program: &Program) -> Settings {
    Settings {
        // A token that fits no limit has the greatest length.
        max_size: saturated(program.limits.max_size.0).min(u32::MAX - 1),
        memory_words: program.limits.words() as u32,
        audit_period: saturated(program.audit_period().0),
        reserve_words: 2 * program.reserve() as u32,
        io: program.io.map_or(0, |io| io as u32),
        main_word: program.main.unwrap_or(Word::NONE).0,
        ..bytemuck::Zeroable::zeroed()
    }
}
