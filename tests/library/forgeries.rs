//! The provers' certificates for random terms: as they are, moved to other terms, and mutated.

use std::io::Cursor;

use rand::seq::{IndexedMutRandom, IndexedRandom};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};
use warpler::internals::{by_substitution, random_lambda_terms, random_terms};
use warpler::{
    CertificateWriter, Choice, Notation, Options, Rules, Size, Status, Steps, Target, Term, check,
};

use super::runner;

const RULES: &str = "M x = x x\nT x f = f x\nY f = f (Y f)\nI x = K x\nL = S K";

/// The terms of one language under one set of rules, for one target.
struct Sample {
    /// The lines of a file for each term that diverges. The claim is the last.
    files: Vec<Vec<Value>>,
    halting: Vec<Term>,
}

fn samples() -> impl Iterator<Item = Sample> {
    let families: [(&str, Vec<Term>); 4] = [
        ("", random_terms("SSK", 10..=18, 1).take(600).collect()),
        ("", random_terms("BCKWWSIx", 5..=12, 2).take(400).collect()),
        (RULES, random_terms("MTYILSKx", 3..=8, 3).take(200).collect()),
        ("", random_lambda_terms(14, "x", 4).take(3000).collect()),
    ];
    families
        .into_iter()
        .flat_map(|(rules, terms)| Target::ALL.iter().map(move |&to| sample(rules, &terms, to)))
}

fn sample(rules: &str, terms: &[Term], target: Target) -> Sample {
    let rules: Rules = rules.parse().unwrap();
    let runner = runner(|options| {
        options.rules = rules.clone();
        options.target = target;
        options.fuel = Some(Steps(300));
        options.prove = true;
        options.certify = true;
    });
    let mut sample = Sample { files: Vec::new(), halting: Vec::new() };
    for (term, outcome) in terms.iter().zip(runner.run(terms).outcomes) {
        assert_eq!(outcome.certificate().is_some(), outcome.status == Status::Diverges, "{term}");
        sample.halting.extend((outcome.status == Status::Halted).then(|| term.clone()));
        if let Some(certificate) = outcome.certificate() {
            assert_eq!((certificate.term(), certificate.check(&rules)), (term, Ok(())));
            let mut writer = CertificateWriter::new(Vec::new(), &rules).unwrap();
            writer.write(certificate).unwrap();
            let text = String::from_utf8(writer.finish().unwrap()).unwrap();
            sample.files.push(text.lines().map(|line| serde_json::from_str(line).unwrap()).collect());
        }
    }
    assert!(sample.files.len() >= 5 && sample.halting.len() >= 50, "{rules}{}", terms[0]);
    sample
}

fn accepted_claims(lines: &[Value]) -> u64 {
    let text: String = lines.iter().map(|line| format!("{line}\n")).collect();
    let summary = check::file("text", Cursor::new(text), None, |_, _| {}).unwrap();
    summary.normal + summary.head
}

#[test]
fn a_proof_holds_for_its_term_and_for_no_term_that_halts() {
    for sample in samples() {
        for mut lines in sample.files {
            assert_eq!(accepted_claims(&lines), 1, "{lines:?}");
            let claim = lines.pop().unwrap();
            lines.extend(sample.halting.iter().take(50).map(|term| {
                let mut moved = claim.clone();
                moved["term"] = json!(term.to_string());
                moved["notation"] = json!(Notation::plainest(term).name());
                moved
            }));
            assert_eq!(accepted_claims(&lines), 0, "{lines:?}");
        }
    }
}

/// Changes one character to another of its kind, or drops or repeats a piece.
fn mutate_text(text: &mut String, random: &mut Pcg64Mcg) {
    if let Some(target) = Target::named(text) {
        return *text = if target == Target::Head { "normal" } else { "head" }.to_owned();
    }
    let separator = if text.contains(',') { "," } else { " " };
    let mut pieces: Vec<String> = text.split(separator).map(str::to_owned).collect();
    let place = random.random_range(0..pieces.len());
    match random.random_range(0..5) {
        0 => drop(pieces.remove(place)),
        1 => pieces.insert(place, pieces.choose(random).unwrap().clone()),
        _ => {
            let mut letters = std::mem::take(&mut pieces[place]).into_bytes();
            let kinds = ["SKIBCWx", "123", "fab"].map(str::as_bytes);
            let kind_of = |letter: u8| kinds.into_iter().find(|kind| kind.contains(&letter));
            let mut known: Vec<_> = letters.iter_mut().filter(|letter| kind_of(**letter).is_some()).collect();
            if let Some(letter) = known.choose_mut(random) {
                **letter = *kind_of(**letter).unwrap().choose(random).unwrap();
            }
            pieces[place] = String::from_utf8(letters).unwrap();
        }
    }
    *text = pieces.join(separator);
}

fn mutate(value: &mut Value, random: &mut Pcg64Mcg) {
    match value {
        Value::Object(fields) => {
            let name = fields.keys().nth(random.random_range(0..fields.len())).unwrap().clone();
            mutate(&mut fields[&name], random);
        }
        Value::Array(items) if !items.is_empty() => {
            let place = random.random_range(0..items.len());
            match random.random_range(0..8) {
                0 => drop(items.remove(place)),
                1 => items.push(items[place].clone()),
                _ => mutate(&mut items[place], random),
            }
        }
        Value::Array(items) => items.push(json!(random.random_range(0..4))),
        Value::Number(number) => *value = json!(random.random_range(0..number.as_u64().unwrap() + 3)),
        Value::String(text) => mutate_text(text, random),
        Value::Null | Value::Bool(_) => *value = json!([]),
    }
}

/// The term that a node of a table's code spells, unless it is too deep for that.
fn spelt(code: &Value, node: &Value, depth: u32) -> Option<String> {
    let part = |id: &Value| spelt(code, code.get(id.as_u64()? as usize)?, depth.checked_sub(1)?);
    Some(match node.as_array().map(Vec::as_slice) {
        Some([body]) => format!(r"(\ {})", part(body)?),
        Some([function, argument]) => format!("({} {})", part(function)?, part(argument)?),
        _ if node == 0 => "x".to_owned(),
        _ => node.to_string(),
    })
}

fn mutant(honest: &[Value], random: &mut Pcg64Mcg) -> Vec<Value> {
    let (mut lines, last) = (honest.to_vec(), honest.len() - 1);
    for _ in 0..random.random_range(1..=3) {
        match random.random_range(0..6) {
            0 => mutate(&mut lines[0], random),
            1 | 2 => mutate(&mut lines[last]["term"], random),
            _ => mutate(&mut lines[random.random_range(1..=last)], random),
        }
    }
    // A forger would make the term fit the code.
    let code = &lines[1]["code"];
    let fitting = code.as_array().and_then(|nodes| spelt(code, nodes.last()?, 12));
    if let Some(term) = fitting.filter(|_| *code != honest[1]["code"]) {
        lines[last]["term"] = json!(term);
        lines[last]["moves"] = json!("");
    }
    lines
}

fn halts(header: &Value, claim: &Value) -> bool {
    let mut options = Options::default();
    options.rules = header["rules"].as_str().unwrap().parse().unwrap();
    options.target = Target::named(claim["target"].as_str().unwrap()).unwrap();
    options.fuel = Some(Steps(100));
    options.max_size = Size(10_000);
    let term = options.rules.term(claim["term"].as_str().unwrap()).unwrap();
    by_substitution(&term, &options).status == Status::Halted
}

#[test]
fn a_mutant_that_is_accepted_claims_nothing_false() {
    let mut random = Pcg64Mcg::seed_from_u64(5);
    for mut sample in samples() {
        let (mut refused, mut new_claims) = (0, 0);
        // In a large table, few mutations would touch what the claim rests on.
        sample.files.sort_by_cached_key(|lines| lines[1].to_string().len());
        sample.files.truncate(sample.files.len() * 2 / 3);
        for _ in 0..1500 {
            let honest = sample.files.choose(&mut random).unwrap();
            let lines = mutant(honest, &mut random);
            let [old, claim] = [honest, &lines].map(|lines| lines.last().unwrap());
            if accepted_claims(&lines) == 0 {
                refused += 1;
            } else if lines[0] != honest[0]
                || ["term", "target"].iter().any(|&field| claim[field] != old[field])
            {
                assert!(!halts(&lines[0], claim), "{lines:?}");
                new_claims += 1;
            }
        }
        assert!(refused > 500 && new_claims > 20, "{refused} refused, and {new_claims} new");
    }
}
