//! A batch's unit of work: some instances as they were read, with all that it takes to make them.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::arguments::Pairs;
use super::executable::Executable;
use super::instance::{OwnedInstance, Prepared};
use super::program_inputs::{INTEGER_BYTES, ProgramInput};
use super::read::Block;
use super::row::{Pair, Row};
use crate::model::options::Options;
use crate::model::outcome::Outcome;
use crate::runtime::batch::Outline;

pub(super) enum BatchBlock<'a> {
    /// Each term, in text or in memory, is an instance.
    Terms {
        source: Arc<str>,
        block: Block,
    },
    /// Each term is serialised, and is the input of the loader.
    Loaded {
        source: Arc<str>,
        block: Block,
    },
    Pairs(Pairs<'a>),
    /// A program on each of these lines, cells or items.
    Inputs {
        program: &'a Executable,
        source: Arc<str>,
        inputs: Vec<ProgramInput>,
        weight: usize,
    },
    Integers {
        program: &'a Executable,
        range: RangeInclusive<i64>,
        weight: usize,
    },
    /// A program's only instance, with what it reads.
    Alone {
        program: &'a Executable,
        input: Vec<u8>,
    },
}

impl<'a> BatchBlock<'a> {
    pub fn instances(&self) -> usize {
        match self {
            Self::Terms { block, .. } | Self::Loaded { block, .. } => block.terms(),
            Self::Pairs(pairs) => pairs.len(),
            Self::Inputs { inputs, .. } => inputs.len(),
            Self::Integers { range, .. } => range.clone().count(),
            Self::Alone { .. } => 1,
        }
    }

    /// How many bytes of the input the block stands for.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Terms { block, .. } | Self::Loaded { block, .. } => block.terms() + block.bytes(),
            Self::Pairs(pairs) => pairs.bytes(),
            Self::Inputs { inputs, .. } => inputs.iter().map(ProgramInput::bytes).sum(),
            Self::Integers { .. } => INTEGER_BYTES * self.instances(),
            Self::Alone { input, .. } => 1 + input.len(),
        }
    }

    /// See [`Feed::weight`](crate::runtime::batch::Feed::weight).
    pub fn weight(&self) -> usize {
        match self {
            Self::Terms { block, .. } | Self::Loaded { block, .. } => block.terms() + block.weight(),
            Self::Pairs(pairs) => pairs.weight,
            Self::Inputs { weight, .. } | Self::Integers { weight, .. } => *weight,
            Self::Alone { .. } => self.bytes(),
        }
    }

    /// Makes every instance on the host.
    pub fn prepare(&self, options: &Options) -> Vec<Prepared<'a>> {
        match self {
            Self::Terms { source, block } => {
                block.parse().map(|parsed| OwnedInstance::of_parsed(source, parsed, options)).collect()
            }
            Self::Loaded { source, block } => {
                block.parse().map(|parsed| OwnedInstance::via_loader(source, parsed, options)).collect()
            }
            Self::Pairs(pairs) => pairs.prepare(),
            Self::Inputs { program, source, inputs, .. } => {
                inputs.iter().map(|input| program.on_input(source, input, &options.rules)).collect()
            }
            Self::Integers { program, range, .. } => {
                range.clone().map(|it| program.on_integer(it, &options.rules)).collect()
            }
            Self::Alone { program, input } => vec![program.alone(input)],
        }
    }

    /// The block as a device can make it, if it can.
    pub fn outline(&self) -> Option<Outline<'_>> {
        match self {
            Self::Terms { block, .. } => {
                block.plain_lines().map(|(text, lines)| Outline::Lines(text, lines.collect()))
            }
            Self::Pairs(pairs) => {
                let functions = pairs.functions().iter().map(|parsed| parsed.term.as_deref().ok()).collect();
                let Range { start, end } = pairs.arguments;
                Some(Outline::Pairs(functions, start as u32..end as u32))
            }
            Self::Inputs { program, inputs, .. } => {
                let range = inputs.first()?.integer()?..=inputs.last()?.integer()?;
                let is_range = inputs.iter().map(ProgramInput::integer).eq(range.clone().map(Some));
                is_range.then(|| program.outline(&range))?
            }
            Self::Integers { program, range, .. } => program.outline(range),
            Self::Loaded { .. } | Self::Alone { .. } => None,
        }
    }

    /// The row of the nth instance, without text. This parses nothing.
    #[inline(always)]
    pub fn row(&self, nth: usize, index: u64, outcome: Outcome) -> Row<'_> {
        let (mut integer, mut pair, mut echo) = (None, None, None);
        let (source, (line, notation)) = match self {
            Self::Terms { source, block } | Self::Loaded { source, block } => {
                echo = block.echo(nth);
                (source, block.place(nth))
            }
            Self::Pairs(pairs) => {
                let (function, argument) = pairs.place(nth);
                let functions = &*pairs.source;
                pair = Some(Pair { function: functions.first + function as u64, argument: argument as u64 });
                echo = functions.block.echo(function);
                (&functions.name, functions.block.place(function))
            }
            Self::Inputs { program, source, inputs, .. } => {
                integer = inputs[nth].integer();
                echo = inputs[nth].echo.as_deref();
                (source, (inputs[nth].number, Some(program.notation)))
            }
            Self::Integers { program, range, .. } => {
                integer = Some(range.start() + nth as i64);
                (&program.source, (program.line, Some(program.notation)))
            }
            Self::Alone { program, .. } => (&program.source, (program.line, Some(program.notation))),
        };
        let line = line.0;
        Row {
            index,
            source,
            line,
            notation,
            integer,
            pair,
            outcome,
            text: None,
            remark: None,
            refusal: None,
            echo,
        }
    }
}
