//! What a header starts: its rules, and the tables that claims may name.

use std::collections::HashMap;
use std::sync::Arc;

use super::certificate::{ClaimLine, MAX_TABLE_BYTES, TableNumber};
use super::checker::Checker;
use super::coq::Origin;
use super::work::{Cause, require};
use crate::model::certificate::{Certificate, Table};
use crate::term::Rules;

struct Slot {
    line: u64,
    /// The table and the length of its line, or `None` if it was refused.
    table: Option<(Arc<Table>, usize)>,
}

pub(super) struct Section {
    pub rules: Rules,
    header: u64,
    checker: Checker,
    slots: HashMap<TableNumber, Slot>,
    bytes: usize,
}

impl Section {
    pub fn new(rules: Rules, header: u64) -> Self {
        Self { checker: Checker::new(&rules), rules, header, slots: HashMap::new(), bytes: 0 }
    }

    /// Takes away the table with this number, which `line` replaces.
    pub fn vacate(&mut self, number: TableNumber, line: u64) {
        if let Some(Slot { table: Some((old, bytes)), .. }) =
            self.slots.insert(number, Slot { line, table: None })
        {
            self.checker.forget(&old);
            self.bytes -= bytes;
        }
    }

    pub fn add_table(
        &mut self,
        number: TableNumber,
        table: Table,
        line: u64,
        bytes: usize,
    ) -> Result<(), Cause> {
        self.vacate(number, line);
        let most = MAX_TABLE_BYTES >> 20;
        require!(
            self.bytes + bytes <= MAX_TABLE_BYTES,
            "the tables in use have more than {most} MiB of text"
        );
        let table = Arc::new(table);
        self.checker.admit(&table)?;
        self.slots.insert(number, Slot { line, table: Some((table, bytes)) });
        self.bytes += bytes;
        Ok(())
    }

    pub fn check_claim(&mut self, claim: &ClaimLine, line: u64) -> Result<(Certificate, Origin), Cause> {
        let mut origin = Origin { header: self.header, table: None, claim: line };
        let certificate = claim.read(&self.rules, |number| match self.slots.get(&number) {
            Some(Slot { line, table: Some((table, _)) }) => {
                origin.table = Some((number, *line));
                Ok(Arc::clone(table))
            }
            Some(Slot { line, table: None }) => Err(format!("its table, on line {line}, is refused")),
            None => Err(format!("there is no table {} between the header and this line", number.0)),
        })?;
        self.checker.check(&certificate).map_err(|refusal| refusal.to_string())?;
        Ok((certificate, origin))
    }
}
