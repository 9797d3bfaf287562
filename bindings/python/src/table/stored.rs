//! A column as a pickle holds it. Every later release must read this.
//!
//! It is a few strings of bytes, each of which is a sequence of cells. A cell starts with 0 if it is missing, with its
//! length plus 1 if that is below 255, or else with 255 and its length in 8 bytes. Numbers have their lowest byte first.

use warpler::job::Spelling;
use warpler::{Choice, Notation, Size, Term};

use super::column::Column;
use super::terms::TermColumn;
use crate::failure::{Failure, Fallible};
use crate::job::Watch;

const LONG: u8 = u8::MAX;

/// How many cells are handled between two looks for a cancellation.
const CELLS_BETWEEN_LOOKS: usize = 1 << 12;

fn write(cells: impl IntoIterator<Item = Option<impl AsRef<[u8]>>>, watch: &Watch) -> Fallible<Vec<u8>> {
    let mut bytes = Vec::new();
    for (nth, cell) in cells.into_iter().enumerate() {
        if nth % CELLS_BETWEEN_LOOKS == 0 {
            watch.go_on()?;
        }
        let content = cell.as_ref().map_or(&[][..], AsRef::as_ref);
        bytes.try_reserve(content.len() + 9).map_err(|_| Failure::memory("a pickle of this table"))?;
        match u8::try_from(content.len() + usize::from(cell.is_some())) {
            Ok(short) if short < LONG => bytes.push(short),
            _ => bytes.extend([LONG].into_iter().chain((content.len() as u64).to_le_bytes())),
        }
        bytes.extend_from_slice(content);
    }
    Ok(bytes)
}

fn damaged() -> Failure {
    Failure::input("a pickled column is damaged, or needs a later warpler".to_owned())
}

/// `cell` gives `None` for what it cannot read.
fn read<'a, T>(
    mut bytes: &'a [u8],
    watch: &Watch,
    cell: impl Fn(&'a [u8]) -> Option<T>,
) -> Fallible<Vec<Option<T>>> {
    let mut cells = Vec::new();
    while let Some(&first) = bytes.split_off_first() {
        if cells.len() % CELLS_BETWEEN_LOOKS == 0 {
            watch.go_on()?;
        }
        let mut content = || {
            let length = match first {
                LONG => u64::from_le_bytes(bytes.split_off(..8)?.try_into().ok()?).try_into().ok()?,
                short => usize::from(short - 1),
            };
            cell(bytes.split_off(..length)?)
        };
        cells.push((first > 0).then(|| content().ok_or_else(damaged)).transpose()?);
    }
    Ok(cells)
}

/// The same, where no cell may be missing.
fn read_all<'a, T>(bytes: &'a [u8], watch: &Watch, cell: impl Fn(&'a [u8]) -> Option<T>) -> Fallible<Vec<T>> {
    read(bytes, watch, cell)?.into_iter().collect::<Option<_>>().ok_or_else(damaged)
}

fn text(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes).ok()
}

impl Column {
    pub fn store(&self, watch: &Watch) -> Fallible<Vec<Vec<u8>>> {
        Ok(match self {
            Self::Integers(array) => vec![write(array.iter().map(|it| it.map(i64::to_le_bytes)), watch)?],
            Self::Reals(array) => vec![write(array.iter().map(|it| it.map(f64::to_le_bytes)), watch)?],
            Self::Labels(codes, labels) => {
                vec![write(codes.iter().map(|it| it.map(i8::to_le_bytes)), watch)?, write(labels, watch)?]
            }
            Self::Texts(array) => vec![write(array, watch)?],
            Self::Terms(column) => {
                let Spelling { rules, max_size, is_skq } = &column.spelling;
                vec![
                    write(column.terms().map(|term| term.map(Term::to_bytes)), watch)?,
                    write(column.notations().iter().map(|it| Some(it.name())), watch)?,
                    write([rules.to_string(), max_size.to_string(), is_skq.to_string()].map(Some), watch)?,
                ]
            }
        })
    }

    pub fn restore(kind: &str, stored: &[Vec<u8>], watch: &Watch) -> Fallible<Self> {
        Ok(match (kind, stored) {
            ("integers", [cells]) => {
                Self::Integers(read(cells, watch, |it| it.try_into().ok().map(i64::from_le_bytes))?.into())
            }
            ("reals", [cells]) => {
                Self::Reals(read_all(cells, watch, |it| it.try_into().ok().map(f64::from_le_bytes))?.into())
            }
            ("texts", [cells]) => Self::texts(read(cells, watch, text)?),
            ("labels", [codes, labels]) => {
                let labels = read_all(labels, watch, text)?;
                let is_known = |&code: &i8| usize::try_from(code).is_ok_and(|code| code < labels.len());
                Self::labels(
                    read_all(codes, watch, |it| it.try_into().ok().map(i8::from_le_bytes).filter(is_known))?,
                    labels,
                )
            }
            ("terms", [terms, notations, spelling]) => {
                let terms = read(terms, watch, |it| Term::from_bytes(it).ok())?;
                let notations = read_all(notations, watch, |it| Notation::named(text(it)?))?;
                let spelling =
                    spelling_of(&read_all(spelling, watch, text)?).filter(|_| terms.len() == notations.len());
                Self::Terms(TermColumn::new(terms, notations, spelling.ok_or_else(damaged)?))
            }
            _ => return Err(damaged()),
        })
    }
}

fn spelling_of(fields: &[&str]) -> Option<Spelling> {
    let [rules, max_size, is_skq] = fields else { return None };
    Some(Spelling {
        rules: rules.parse().ok()?,
        max_size: Size(max_size.parse().ok()?),
        is_skq: is_skq.parse().ok()?,
    })
}
