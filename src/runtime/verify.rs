//! Verification: which engine checks which, and when two outcomes agree.

use super::stats::Stats;
use crate::machine::Lane;
use crate::model::options::{Backend, Instance, Options, Steps, Strategy, Target};
use crate::model::outcome::{Outcome, Status};
use crate::reference;
use crate::term::Language;

/// About how many machine steps one step of the reference costs.
pub(super) const REFERENCE_COST: u64 = 16;

/// What an engine has found.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Claim {
    Outcome,
    /// The totals of a search. They depend on steps, so its second engine must count the same.
    Tally(Strategy, Language),
}

/// The engine that checks what `first` claims.
pub(crate) fn second_engine(first: Backend, claim: Claim) -> Backend {
    match (first, claim) {
        (Backend::Gpu | Backend::Reference, _) => Backend::Cpu,
        (Backend::Cpu | Backend::Auto, Claim::Outcome) => Backend::Reference,
        (Backend::Cpu | Backend::Auto, Claim::Tally(strategy, language)) => {
            let counts_alike = strategy == Strategy::Normal && language.reference_counts_steps();
            if counts_alike { Backend::Reference } else { Backend::Gpu }
        }
    }
}

/// Why a second engine has given no outcome.
#[derive(Clone, Copy, Debug)]
pub(super) enum Unfinished {
    /// The system has no memory for it.
    Refused,
    Abandoned,
}

/// Runs an instance again, after `first` has found `outcome`. A mismatch goes in the outcome's message
/// and in `counts`. Returns what that has cost, in machine steps. After an error, nothing is changed.
pub(super) fn verify(
    instance: Instance<'_>,
    outcome: &mut Outcome,
    first: Backend,
    (lane, options): (&mut Lane<'_>, &Options),
    counts: &mut Stats,
    is_abandoned: &dyn Fn() -> bool,
) -> Result<u64, Unfinished> {
    if outcome.is_refused() {
        return Ok(0);
    }
    lane.release();
    let (engine, language) = (second_engine(first, Claim::Outcome), instance.term.language());
    let (second, step_cost) = match engine {
        Backend::Reference => (on_reference(instance, outcome, options, is_abandoned)?, REFERENCE_COST),
        Backend::Auto | Backend::Cpu | Backend::Gpu => (lane.run(instance), 1),
    };
    if second.is_refused() {
        return Err(Unfinished::Refused);
    }
    let agreement = match first {
        Backend::Gpu => between_twins(outcome, &second),
        Backend::Reference => with_reference(&second, outcome, language, options),
        Backend::Cpu | Backend::Auto => with_reference(outcome, &second, language, options),
    };
    match agreement {
        Agreement::Agree => {}
        Agreement::Inconclusive => counts.unverified += 1,
        Agreement::Differ => {
            counts.mismatches += 1;
            outcome.message = Some(mismatch(outcome, &second, engine));
        }
    }
    Ok(second.steps.0.saturating_mul(step_cost))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Agreement {
    Agree,
    /// One of the two met a limit that the engines measure differently, so there is no telling.
    Inconclusive,
    Differ,
}

/// The two tape machines must agree in every field.
fn between_twins(gpu: &Outcome, cpu: &Outcome) -> Agreement {
    if gpu == cpu { Agreement::Agree } else { Agreement::Differ }
}

/// How many steps the reference may take to verify a stream program, which has no fuel of its own,
/// for each that the machine took. Sharing nothing, it could take for ever.
const STREAM_PATIENCE: u64 = 100;

/// What the reference makes of an instance for which the machine has found `outcome`.
fn on_reference(
    instance: Instance<'_>,
    outcome: &Outcome,
    options: &Options,
    is_abandoned: &dyn Fn() -> bool,
) -> Result<Outcome, Unfinished> {
    let watch = |_| if is_abandoned() { Err(Unfinished::Abandoned) } else { Ok(()) };
    if options.io.is_none() || options.fuel.is_some() {
        return reference::run_watched(instance, options, watch);
    }
    let fuel = Steps(outcome.steps.0.saturating_mul(STREAM_PATIENCE).min(1 << 27).max(outcome.steps.0 + 1));
    reference::run_watched(instance, &Options { fuel: Some(fuel), ..options.clone() }, watch)
}

/// The reference ignores the strategy, and has its own measure of memory.
fn with_reference(
    machine: &Outcome,
    reference: &Outcome,
    language: Language,
    options: &Options,
) -> Agreement {
    if machine == reference {
        return Agreement::Agree;
    }
    if machine.status == Status::OutOfMemory || reference.status == Status::OutOfMemory {
        return Agreement::Inconclusive;
    }
    // The other references count their own rules, so their steps say nothing of the machine's.
    let counts_alike = language.reference_counts_steps();
    if counts_alike && (options.strategy == Strategy::Normal || machine.steps > reference.steps) {
        return Agreement::Differ;
    }
    let same = *machine == Outcome { steps: machine.steps, ..reference.clone() };
    match (machine.status, reference.status) {
        _ if same => Agreement::Agree,
        (_, Status::OutOfFuel) => Agreement::Inconclusive,
        (Status::OutOfFuel, _) if !counts_alike => Agreement::Inconclusive,
        // Below a head normal form, sharing leaves arguments further reduced.
        (Status::Halted | Status::TooLarge, Status::Halted | Status::TooLarge)
            if options.target == Target::Head
                && shows_arguments(language)
                && machine.effects == reference.effects =>
        {
            Agreement::Inconclusive
        }
        _ => Agreement::Differ,
    }
}

/// Whether a head normal form has its arguments in it.
fn shows_arguments(language: Language) -> bool {
    match language {
        Language::Combinators | Language::Lambda => true,
        Language::Core => false,
    }
}

/// Says how `second`, from `engine`, differs from `first`.
fn mismatch(first: &Outcome, second: &Outcome, engine: Backend) -> String {
    let size = second.size.map(|size| format!(", size {}", size.0)).unwrap_or_default();
    let result = if (&first.result, &first.effects) == (&second.result, &second.effects) {
        ""
    } else {
        ", and another result"
    };
    format!(
        "verification failed: {engine} gives {} after {} steps{size}{result}",
        second.status, second.steps.0
    )
}

#[cfg(test)]
mod tests {
    use super::Agreement::{Agree, Differ, Inconclusive};
    use super::*;
    use crate::{Size, Steps};

    fn halted(steps: u64, result: &str) -> Outcome {
        Outcome::halted(Steps(steps), Size(1), Some(result.parse().unwrap()))
    }

    #[test]
    fn only_what_sharing_explains_is_let_through() {
        let spent = || Outcome::stopped(Status::OutOfFuel, Steps(9));
        let table = [
            (Strategy::Normal, halted(2, "K"), halted(2, "K"), Agree),
            (Strategy::Normal, halted(2, "K"), halted(3, "K"), Differ),
            (Strategy::Normal, halted(2, "K"), spent(), Differ),
            (Strategy::Lazy, halted(2, "K"), halted(3, "K"), Agree),
            (Strategy::Lazy, halted(4, "K"), halted(3, "K"), Differ),
            (Strategy::Lazy, halted(2, "K"), halted(2, "S"), Differ),
            (Strategy::Lazy, halted(2, "K"), spent(), Inconclusive),
            (Strategy::Lazy, spent(), halted(9, "K"), Differ),
        ];
        for (strategy, machine, reference, expected) in table {
            let options = Options { strategy, ..Options::default() };
            assert_eq!(
                with_reference(&machine, &reference, Language::Combinators, &options),
                expected,
                "{machine:?} {reference:?}"
            );
        }
        assert_eq!(between_twins(&halted(2, "K"), &halted(3, "K")), Differ);
    }
}
