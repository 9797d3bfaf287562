//! One row of a table, whatever its format.

use crate::input::read::echo::Field;
use crate::model::message::Message;
use crate::syntax::error::{Fault, LineNumber};
use crate::syntax::printed::Printed;

pub(crate) struct Record {
    /// The line that it starts on.
    pub line: LineNumber,
    pub term: Result<Vec<u8>, Fault>,
    pub(crate) printed: Option<Printed>,
    /// The other cells, if they are asked for.
    pub others: Vec<Field>,
    /// Whether some of the others were not UTF-8.
    pub(super) is_lossy: bool,
}

impl Record {
    pub(super) fn refused(line: LineNumber, cause: impl Into<Message>) -> Self {
        Self { line, term: Err(Fault::new(0, cause)), printed: None, others: Vec::new(), is_lossy: false }
    }
}
