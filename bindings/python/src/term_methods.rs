//! The methods of `Term`.

use pyo3::basic::CompareOp;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString, PyTuple, PyType};
use warpler::input::{Input, List, Source};
use warpler::job::{Place, Settings, check_basis};
use warpler::{Basis, Choice, Language, Message, Notation, Printer, Rules, Setting, Size, Term};

use crate::failure::{Failure, Fallible};
use crate::job::Watch;
use crate::keywords::{Keywords, Value};
use crate::settings;
use crate::term::{LARGEST_WRITTEN, PyTerm};
use crate::wording::worded;

/// What errors and notes call the text of a term.
const SOURCE: &str = "term";

const LANGUAGES: [(&str, Language); 3] =
    [("combinators", Language::Combinators), ("lambda", Language::Lambda), ("core", Language::Core)];

fn language(value: &Value<'_>) -> PyResult<Language> {
    let name = value.text()?;
    let named = LANGUAGES.iter().find(|(own, _)| own.eq_ignore_ascii_case(&name));
    named.map(|&(_, language)| language).ok_or_else(|| value.wrong_value("combinators, lambda or core"))
}

/// Reads `text` as an item of a batch is read, and places a fault by its line.
fn parse(py: Python<'_>, text: &str, mut settings: Settings) -> PyResult<Term> {
    let watch = Watch::default();
    let term = py.detach(|| {
        settings.resolve(&watch.reporter())?;
        let (mut list, reading) = (List::default(), settings.reading);
        if reading.notation == Some(Notation::Core) {
            return Err(Failure::option("Core is a whole program, not a term; give its text to run()"));
        }
        list.push_text(text);
        let mut tell = watch.reporter().on_note();
        // A note on how far it is reduced waits until it is run.
        let on_note = move |note: Message| {
            if !note.mentions(Setting::Target) {
                tell(note);
            }
        };
        let entry = Input::open([Source::list(SOURCE, list)], reading, on_note)?.read()?.remove(0);
        let place = |line, column| Place { source: Some(SOURCE.to_owned()), line, column };
        if !entry.input.is_empty() {
            return Err(Failure::parse(
                &place(1, None),
                format!("{} bits of input follow the term", entry.input.len()),
            ));
        }
        entry.term.map_err(|error| {
            let before: String = text.chars().take(error.column() as usize - 1).collect();
            let (line, start) =
                (before.matches('\n').count(), before.rsplit('\n').next().unwrap_or_default());
            let cause = error.message().split_place().map(|(_, cause)| worded(&cause)).unwrap_or_default();
            Failure::parse(&place(1 + line as u64, Some(1 + start.chars().count() as u64)), cause)
        })
    });
    watch.warn(py)?;
    Ok(term?)
}

fn numeral(number: &Value<'_>, expected: &str, language: Language) -> Fallible<Term> {
    match number.object.extract() {
        Ok(number) => Ok(Term::numeral(number, language)?),
        Err(_) if number.object.hasattr("__index__")? => {
            Err(Failure::term("this number is too large for a numeral"))
        }
        Err(_) => Err(number.wrong_type(expected).into()),
    }
}

fn rules(mut keywords: Keywords<'_>) -> Fallible<Rules> {
    let mut settings = settings::of_rules(&mut keywords)?;
    keywords.finish()?;
    settings.resolve(&Watch::default().reporter())?;
    Ok(settings.options.rules)
}

#[pymethods]
impl PyTerm {
    #[new]
    #[pyo3(signature = (text, **keywords))]
    fn new(text: Bound<'_, PyAny>, keywords: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        if let (Ok(term), None) = (text.cast::<Self>(), keywords.filter(|keywords| !keywords.is_empty())) {
            return Ok(term.get().alias());
        }
        let mut keywords = Keywords::new("Term", keywords, None)?;
        let mut settings = settings::of_rules(&mut keywords)?;
        settings::take_reading(&mut keywords, &mut settings)?;
        keywords.finish()?;
        parse(text.py(), &Value { name: "text", object: text }.text()?, settings).map(Self::from)
    }

    /// The Church numeral of a number from 0 to 2**20, as a lambda term or in combinators.
    #[staticmethod]
    #[pyo3(signature = (number, language = "lambda"))]
    fn numeral(py: Python<'_>, number: Bound<'_, PyAny>, language: &str) -> Fallible<Self> {
        let language =
            self::language(&Value { name: "language", object: PyString::new(py, language).into_any() })?;
        numeral(&Value { name: "number", object: number }, "an int", language).map(Self::from)
    }

    /// Reads what `to_bytes` has written, in this release or an earlier one.
    #[classmethod]
    fn from_bytes(_class: &Bound<'_, PyType>, data: &[u8]) -> Fallible<Self> {
        Ok(Term::from_bytes(data)?.into())
    }

    /// A compact form that keeps what the term shares, and needs no rules. A pickle holds it.
    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &self.term().to_bytes())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (Bound<'py, PyBytes>,))> {
        Ok((py.get_type::<Self>().getattr("from_bytes")?, (self.to_bytes(py),)))
    }

    /// "combinators", "lambda" or "core".
    #[getter]
    fn language(&self) -> &'static str {
        LANGUAGES.iter().find(|&&(_, own)| own == self.own_language()).map_or("other", |&(name, _)| name)
    }

    /// Its leaves, or for a lambda term its bits in binary lambda calculus. It stops at 2**64 - 1.
    #[getter]
    fn size(&self) -> u64 {
        self.term().size().0
    }

    /// This term applied to each argument in turn, unreduced. An int is a Church numeral.
    #[pyo3(signature = (*arguments))]
    fn __call__(&self, arguments: &Bound<'_, PyTuple>) -> Fallible<Self> {
        arguments.iter().try_fold(self.alias(), |function, object| {
            let (argument, language) = (Value { name: "argument", object }, function.own_language());
            let made = if let Ok(term) = argument.object.cast::<Self>() {
                return function.applied_to(term.get());
            } else if let Ok(text) = argument.text() {
                let mut settings = Settings::default();
                settings.reading.notation = (language == Language::Lambda).then_some(Notation::Lambda);
                parse(arguments.py(), &text, settings)?
            } else {
                numeral(&argument, "a Term, a str or an int", language)?
            };
            function.applied_to(&made.into())
        })
    }

    /// The lambda term that binds these free variables: Term("f x").bind("f", "x") is `\f x. f x`.
    #[pyo3(signature = (*variables))]
    fn bind(&self, variables: Vec<String>) -> Fallible<Self> {
        Ok(variables.iter().rev().try_fold(self.term().clone(), |body, variable| body.bind(variable))?.into())
    }

    /// A term that acts the same, in "lambda", in "combinators", or in the basis "SK", "SKI" or "BCKW".
    ///
    /// `rules` says what the term's own combinators mean.
    #[pyo3(signature = (into, **keywords))]
    fn translate(&self, into: Bound<'_, PyAny>, keywords: Option<&Bound<'_, PyDict>>) -> Fallible<Self> {
        let (py, into) = (into.py(), Value { name: "into", object: into });
        let (term, rules) = (self.term(), rules(Keywords::new("translate", keywords, None)?)?);
        let translated = match (Basis::named(&into.text()?), language(&into)) {
            (Some(basis), _) => py.detach(|| term.in_basis(basis, &rules)),
            (None, Ok(language)) => py.detach(|| term.translate(language, &rules)),
            (None, Err(_)) => return Err(into.wrong_value("lambda, combinators, SK, SKI or BCKW").into()),
        };
        Ok(translated?.into())
    }

    /// Its text in any notation, such as "debruijn", "blc" or "cl". It is translated if that is another language's.
    ///
    /// The keywords are `basis`, `rules` and `max_size`, as for the command line's `convert`.
    #[pyo3(signature = (lang = None, **keywords))]
    fn text(
        &self,
        py: Python<'_>,
        lang: Option<Bound<'_, PyAny>>,
        keywords: Option<&Bound<'_, PyDict>>,
    ) -> Fallible<String> {
        let (term, mut keywords) = (self.term(), Keywords::new("text", keywords, None)?);
        let notation = lang.map(|object| Value { name: "lang", object }.choice::<Notation>()).transpose()?;
        let (basis, max_size) =
            (keywords.read("basis", Value::choice)?, keywords.read("max_size", Value::count)?);
        let (rules, mut text) = (rules(keywords)?, String::new());
        let notation = notation.unwrap_or(if basis.is_some() { Notation::Cl } else { Notation::usual(term) });
        check_basis(basis, notation)?;
        let mut printer = Printer::new(&rules, max_size.map_or(LARGEST_WRITTEN, Size));
        printer.basis = basis;
        py.detach(|| printer.write(term, notation, &mut text))?;
        Ok(text)
    }

    /// Its picture: a Tromp diagram of a lambda term, and a tree of any other. A huge term raises TermError.
    fn svg(&self) -> Fallible<String> {
        Ok(self.term().to_svg()?)
    }

    fn _repr_svg_(&self) -> Option<String> {
        self.term().to_svg().ok()
    }

    fn __str__(&self, py: Python<'_>) -> Fallible<String> {
        self.brief_text().map_or_else(|| py.detach(|| self.plain_text()), Ok)
    }

    fn __format__<'py>(&self, py: Python<'py>, spec: Bound<'py, PyString>) -> PyResult<Bound<'py, PyAny>> {
        if Notation::named(spec.to_str()?).is_some() {
            return Ok(PyString::new(py, &self.text(py, Some(spec.into_any()), None)?).into_any());
        }
        PyString::new(py, &self.__str__(py)?).call_method1("__format__", (spec,))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let Some(text) = self.brief_text() else {
            return Ok(format!("<Term of size {}, {}>", self.size(), self.language()));
        };
        if self.term().language() == Language::Core {
            return Ok(format!("<Term of Core: {text}>"));
        }
        let is_raw = text.contains('\\') && !text.contains('"');
        let quoted =
            if is_raw { format!("r\"{text}\"") } else { PyString::new(py, &text).repr()?.to_string() };
        // Without a lambda, the text would be read as combinators.
        let is_plain = self.term().language() != Language::Lambda || text.contains('\\');
        Ok(format!("Term({quoted}{})", if is_plain { "" } else { ", lang='lambda'" }))
    }

    fn __int__(&self) -> Fallible<i64> {
        let cause = r"this is neither an integer of Core nor a Church numeral of the form \f x. f (f x)";
        self.integer().ok_or_else(|| Failure::term(cause))
    }

    fn __hash__(&self) -> u64 {
        self.identity().hashed()
    }

    fn __richcmp__(&self, other: &Self, operation: CompareOp) -> Fallible<bool> {
        Ok(match operation {
            CompareOp::Eq => self.identity() == other.identity(),
            CompareOp::Ne => self.identity() != other.identity(),
            order => order.matches(self.identity().compare(&other.identity())?),
        })
    }
}
