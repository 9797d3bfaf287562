//! Why terms meet a goal: the steps of its two sides to a common reduct.

use super::goal;
use super::request::Request;
use crate::model::error::Error;
use crate::model::options::{Options, Target};
use crate::prove::Prover;
use crate::prove::conversion::{Conversion, Converter, Store};
use crate::term::Term;

/// Whether some terms meet one goal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The goal, in its one spelling.
    pub goal: String,
    /// `None` if the fuel did not suffice to tell.
    pub holds: Option<bool>,
    /// If it holds, each side and its reducts, one step apart. Both lists end with the same term.
    /// Otherwise, or if the steps are too many to list, only the sides.
    pub sides: [Vec<Term>; 2],
}

impl Request {
    /// Tries `terms` on each goal and example. There is one for each unknown, in the order of their names.
    /// They must be of the domain's language, but need not be of its leaves or sizes.
    ///
    /// ```
    /// use warpler::search::{Domain, Request};
    ///
    /// let request = Request::shortest(Domain::combinators("BW"), ["? f = f (? f)"]);
    /// let why = request.explain(&["B (W W) (B W (B B B))".parse()?])?;
    /// assert_eq!(why[0].holds, Some(true));
    /// assert_eq!(why[0].sides[0].last(), why[0].sides[1].last());
    /// # Ok::<(), warpler::Error>(())
    /// ```
    pub fn explain(&self, terms: &[Term]) -> Result<Vec<Explanation>, Error> {
        let (goals, unknowns) = goal::read_all(self).map_err(Error::Request)?;
        let (language, wanted) = (self.domain.language(), unknowns.links() + 1);
        let is_fit = |term: &Term| {
            term.language() == language
                && term.effects().next().is_none()
                && self.rules.undefined_in(term).is_none()
        };
        if terms.len() != wanted {
            let fault =
                format!("the goals need {wanted} terms, one for each unknown, and got {}", terms.len());
            return Err(Error::Term(fault.into()));
        } else if !terms.iter().all(is_fit) {
            let fault =
                "a term for a goal must be in its language, with no effect and a rule for each combinator";
            return Err(Error::Term(fault.into()));
        }
        let (mut store, mut prover) = (Store::new(&self.rules), Prover::default());
        let options = Options { target: Target::Head, ..self.options() };
        let mut is_endless = |term: &Term| prover.diverges(term, &options);
        let explain = |goal: &goal::Goal| {
            let [left, right] = goal.filled(terms);
            // The steps are taken twice: to find them, and to list them.
            store.begin(2 * Converter::work_for(self.fuel));
            let mut converter = Converter::new(&mut store, language, &mut is_endless);
            let (holds, steps) = match converter.convert([&left, &right])? {
                Conversion::Meets(meeting) => (Some(true), converter.reductions([&left, &right], &meeting)?),
                Conversion::Apart => (Some(false), None),
                Conversion::Open => (None, None),
            };
            Ok(Explanation {
                goal: goal.text.clone(),
                holds,
                sides: steps.unwrap_or([vec![left], vec![right]]),
            })
        };
        goals.iter().map(explain).collect()
    }
}
