//! A batch's unit of work: some instances as they were read, with all that it takes to make them.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::arguments::Pairs;
use super::executable::{Body, Executable};
use super::instance::{OwnedInstance, Prepared};
use super::program_inputs::{INTEGER_BYTES, ProgramInput};
use super::read::Block;
use super::row::{Pair, Row};
use super::row_writer::RowWriter;
use crate::compile::{Dialect, Program};
use crate::model::message::Message;
use crate::model::options::{Instance, Options};
use crate::model::outcome::Outcome;
use crate::runtime::batch::{self, Place};
use crate::runtime::devices::{Finished, Setup, Upload};
use crate::term::Term;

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

impl BatchBlock<'_> {
    /// How many bytes of the input the block stands for.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Terms { block, .. } | Self::Loaded { block, .. } => block.terms() + block.bytes(),
            Self::Pairs(pairs) => pairs.bytes(),
            Self::Inputs { inputs, .. } => inputs.iter().map(ProgramInput::bytes).sum(),
            Self::Integers { range, .. } => INTEGER_BYTES * range.clone().count(),
            Self::Alone { input, .. } => 1 + input.len(),
        }
    }

    /// The row of an instance, without text. This parses nothing.
    #[inline(always)]
    fn row(&self, Place { nth, index }: Place, outcome: Outcome) -> Row<'_> {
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
            index: index.0,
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

impl<'a> batch::Block for BatchBlock<'a> {
    type Item = Prepared<'a>;
    type Rows = RowWriter<'a>;

    fn instances(&self) -> usize {
        match self {
            Self::Terms { block, .. } | Self::Loaded { block, .. } => block.terms(),
            Self::Pairs(pairs) => pairs.len(),
            Self::Inputs { inputs, .. } => inputs.len(),
            Self::Integers { range, .. } => range.clone().count(),
            Self::Alone { .. } => 1,
        }
    }

    fn weight(&self) -> usize {
        match self {
            Self::Terms { block, .. } | Self::Loaded { block, .. } => block.terms() + block.weight(),
            Self::Pairs(pairs) => pairs.weight,
            Self::Inputs { weight, .. } | Self::Integers { weight, .. } => *weight,
            Self::Alone { .. } => self.bytes(),
        }
    }

    fn open(&self, options: &Options) -> Vec<Prepared<'a>> {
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

    #[inline]
    fn instance<'i>(
        &'i self,
        items: &'i [Prepared<'a>],
        nth: usize,
        input: &'i [u8],
    ) -> Result<Instance<'i>, &'i Message> {
        let instance = items[nth].as_ref().map_err(|cause| &**cause)?;
        Ok(Instance { term: &instance.term, input: instance.input.as_deref().unwrap_or(input) })
    }

    fn upload(&self, compiled: &Program, setup_for: impl FnOnce(Dialect) -> Arc<Setup>) -> Option<Upload> {
        let (program, integers) = match self {
            Self::Terms { block, .. } => {
                let (text, lines) = block.plain_lines()?;
                return Upload::of_lines(compiled, text, lines, setup_for);
            }
            Self::Pairs(pairs) => {
                let functions: Vec<_> =
                    pairs.functions().iter().map(|parsed| parsed.term.as_deref().ok()).collect();
                let Range { start, end } = pairs.arguments;
                return Upload::of_pairs(compiled, &functions, start as u32..end as u32, setup_for);
            }
            Self::Inputs { program, inputs, .. } => {
                let range = inputs.first()?.integer()?..=inputs.last()?.integer()?;
                let is_range = inputs.iter().map(ProgramInput::integer).eq(range.clone().map(Some));
                is_range.then_some((program, range))?
            }
            Self::Integers { program, range, .. } => (program, range.clone()),
            Self::Loaded { .. } | Self::Alone { .. } => return None,
        };
        match &program.body {
            Body::Core(_) => Upload::of_integers(compiled, integers, setup_for),
            Body::Function(function, _) => {
                let end = Some(*integers.end()).filter(|&end| end <= Term::LARGEST_NUMERAL)?;
                let numerals = (*integers.start()).try_into().ok()?..end as u32 + 1;
                Upload::of_pairs(compiled, &[Some(function)], numerals, setup_for)
            }
            Body::Reader { .. } | Body::Invalid(_) => None,
        }
    }

    fn write(&self, rows: &mut RowWriter<'a>, place: Place, outcome: Outcome) {
        rows.add(self.row(place, outcome));
    }

    fn write_refusal(&self, rows: &mut RowWriter<'a>, place: Place, cause: &Message) {
        rows.add(Row { refusal: Some(cause), ..self.row(place, Outcome::invalid(cause)) });
    }

    /// The commonest results are written straight from the device's tokens, since making a term takes longer.
    #[inline(always)]
    fn write_finished(
        &self,
        rows: &mut RowWriter<'a>,
        place: Place,
        finished: &Finished<'_>,
        program: &Program,
    ) -> Option<()> {
        if finished.is_plain() {
            let bare =
                Outcome { size: finished.size(), ..Outcome::stopped(finished.status, finished.steps()) };
            if rows.add_spelt(self.row(place, bare), finished) {
                return Some(());
            }
        }
        finished.outcome(program).map(|outcome| self.write(rows, place, outcome))
    }
}
