//! The folder: the proved checkers, and the claims in files that Coq can check side by side.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use super::numerals;
use super::statement::{self, Calculus};
use crate::check::certificate::TableNumber;
use crate::model::certificate::{Certificate, End};
use crate::model::error::Error;
use crate::model::options::Target;
use crate::term::Rules;

macro_rules! sources {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../coq/", $name)))),*] };
}

const SOURCES: [(&str, &str); 12] = sources![
    "Makefile",
    "Lambda.v",
    "Combinators.v",
    "Halting.v",
    "Sets.v",
    "Data.v",
    "LambdaReduction.v",
    "LambdaTable.v",
    "LambdaChecker.v",
    "CombinatorReduction.v",
    "CombinatorTable.v",
    "CombinatorChecker.v"
];

/// A file of claims, and what `make` makes of it.
const CLAIMS_EXTENSIONS: [&str; 6] = ["v", "vo", "vok", "vos", "log", "closed"];

const PROJECT: &str = "_CoqProject";
const PROJECT_START: &str = "-Q . Warpler\n";

/// A file of claims ends once it is this long. Coq takes a few seconds for one.
const FILE_BYTES: usize = 200_000;

/// The lines of the file of certificates that a claim comes from.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub header: u64,
    pub table: Option<(TableNumber, u64)>,
    pub claim: u64,
}

/// What many claims may use, and so is defined only once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shared {
    Rules,
    Table(TableNumber),
}

/// The file of claims that is being filled.
struct Claims {
    number: usize,
    text: String,
    imported: BTreeSet<usize>,
    lines: Vec<u64>,
}

pub(crate) struct Development {
    folder: PathBuf,
    /// The open file of each [`Calculus`], since they have the same names for different things.
    open: [Option<Claims>; 2],
    files: usize,
    /// For each shared definition, the line that it comes from and the file that has it.
    defined: HashMap<Shared, (u64, usize)>,
}

impl Development {
    /// Starts a development in `folder`. It replaces an earlier one there, but no other file.
    pub fn create(folder: &Path) -> Result<Self, Error> {
        let unwritable = |error| Error::unwritable(folder.display(), &error);
        fs::create_dir_all(folder).map_err(unwritable)?;
        let is_ours =
            fs::read_to_string(folder.join(PROJECT)).is_ok_and(|text| text.starts_with(PROJECT_START));
        for entry in fs::read_dir(folder).map_err(unwritable)? {
            let path = entry.map_err(unwritable)?.path();
            let number = path.file_stem().and_then(|stem| stem.to_str()?.strip_prefix("Claims"));
            let is_built =
                path.extension().is_some_and(|it| CLAIMS_EXTENSIONS.iter().any(|&ours| it == ours));
            let has_claims = is_built && number.is_some_and(|number| number.parse::<usize>().is_ok());
            let is_source = path.ends_with(PROJECT) || SOURCES.iter().any(|(name, _)| path.ends_with(name));
            if !is_ours && (has_claims || is_source) {
                let cause = format!("{} is not from an earlier check; name another folder", path.display());
                return Err(Error::Io(std::io::ErrorKind::AlreadyExists, cause));
            } else if has_claims {
                fs::remove_file(path).map_err(unwritable)?;
            }
        }
        let development =
            Self { folder: folder.into(), open: [None, None], files: 0, defined: HashMap::new() };
        // Until `finish` this names a file that is not there, so that half a development does not build.
        development.write(PROJECT, &format!("{PROJECT_START}Unfinished.v\n"))?;
        SOURCES.iter().try_for_each(|(name, text)| development.write(name, text))?;
        Ok(development)
    }

    /// Adds the theorem for a claim that the checker has accepted.
    pub fn add(&mut self, certificate: &Certificate, rules: &Rules, origin: Origin) -> Result<(), Error> {
        let calculus = Calculus::of(certificate.term());
        let mut claims = self.open[calculus as usize].take().unwrap_or_else(|| self.start(calculus));
        let under = match calculus {
            Calculus::Lambda => String::new(),
            Calculus::Combinator if rules.is_empty() => " built_in".to_owned(),
            Calculus::Combinator => {
                let name = format!("rules_{}", origin.header);
                let definition = || format!("Definition {name} : rules :=\n  {}.\n", statement::rules(rules));
                self.provide(&mut claims, Shared::Rules, origin.header, definition);
                format!(" {name}")
            }
        };
        let (step, target) = match certificate.target() {
            Target::Normal => ("normal_step", "Normal"),
            Target::Head => ("head_step", "Head"),
        };
        let theorem = match (&certificate.proof().end, origin.table) {
            (End::Table { table, .. }, Some((number, line))) => {
                self.provide(&mut claims, Shared::Table(number), line, || {
                    format!(
                        "Definition table_{line} := read_table {}.\n\
                         Definition valid_{line} := eq_refl true <: valid{under} table_{line} = true.\n",
                        numerals::table(table)
                    )
                });
                format!("table_proves {target} table_{line} valid_{line}")
            }
            _ => format!("repeat_proves {target}"),
        };
        let step = if under.is_empty() { step.to_owned() } else { format!("({step}{under})") };
        claims.text += &format!(
            "{}\nTheorem line_{} : diverges {step} ({}).\nProof. by_computing ({theorem} {}). Qed.\n\n",
            statement::comment(certificate.term()),
            origin.claim,
            statement::term(certificate.term()),
            numerals::proof(certificate.proof()),
        );
        claims.lines.push(origin.claim);
        if claims.text.len() >= FILE_BYTES {
            return self.close(claims);
        }
        self.open[calculus as usize] = Some(claims);
        Ok(())
    }

    pub fn finish(mut self) -> Result<(), Error> {
        std::mem::take(&mut self.open).into_iter().flatten().try_for_each(|claims| self.close(claims))?;
        let sources =
            SOURCES.iter().filter(|(name, _)| name.ends_with(".v")).map(|(name, _)| format!("{name}\n"));
        let files = sources.chain((1..=self.files).map(|number| format!("Claims{number}.v\n")));
        self.write(PROJECT, &(PROJECT_START.to_owned() + &files.collect::<String>()))
    }

    fn start(&mut self, calculus: Calculus) -> Claims {
        self.files += 1;
        // The statement comes last, so that no name in a theorem can mean anything else.
        let modules = match calculus {
            Calculus::Combinator => "CombinatorChecker Combinators",
            Calculus::Lambda => "LambdaChecker Lambda",
        };
        let text = format!("From Warpler Require Import {modules}.\n\n");
        Claims { number: self.files, text, imported: BTreeSet::from([self.files]), lines: Vec::new() }
    }

    /// Makes what `line` says known in `claims`, by its definition or by importing the file that has that.
    fn provide(
        &mut self,
        claims: &mut Claims,
        shared: Shared,
        line: u64,
        definition: impl FnOnce() -> String,
    ) {
        match self.defined.get(&shared) {
            Some(&(defined, file)) if defined == line => {
                if claims.imported.insert(file) {
                    claims.text += &format!("From Warpler Require Import Claims{file}.\n");
                }
            }
            _ => {
                claims.text += &definition();
                self.defined.insert(shared, (line, claims.number));
            }
        }
    }

    fn close(&self, Claims { number, text, lines, .. }: Claims) -> Result<(), Error> {
        let uses: String = lines.iter().map(|line| format!("  let _ := line_{line} in\n")).collect();
        let end = format!("Definition every_theorem :=\n{uses}  tt.\nPrint Assumptions every_theorem.\n");
        self.write(&format!("Claims{number}.v"), &(text + &end))
    }

    fn write(&self, name: &str, text: &str) -> Result<(), Error> {
        let path = self.folder.join(name);
        fs::write(&path, text).map_err(|error| Error::unwritable(path.display(), &error))
    }
}
