//! Any bytes as a state file after its header: it is refused, or it merges, prints and resumes.

#![no_main]

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::LazyLock;

use serde_json::{Value, json};
use warpler::search::{Domain, Listed, Request, Results, Sample, Search, Shard};
use warpler::{Backend, Bytes, Choice, Options, Runner, Size, Steps, Strategy};

/// A job may rightly ask for any amount of work, which would look like a hang.
const LIMITS: [(&str, u64); 3] = [("fuel", 1000), ("memory", 1 << 20), ("max_size", 10_000)];

static RUNNER: LazyLock<Runner> = LazyLock::new(|| {
    let mut options = Options::default();
    options.backend = Backend::Cpu;
    options.threads = 1.try_into().ok();
    Runner::new(options).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (body, list) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').unwrap_or(bytes.len()));
    let list = list.get(1..).unwrap_or_default();
    let state = serde_json::from_slice(body).ok().map(|state| repaired(state, list));
    let mut body = state.as_ref().map_or(body.to_vec(), |state| state.to_string().into_bytes());
    body.push(b'\n');
    let header = json!({"format": "warpler search state", "version": 4, "crc32": crc32fast::hash(&body)});

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    let inside = if state.as_ref().is_some_and(|state| state["list"]["inside"] == true) { list } else { &[] };
    fs::write(&path, [format!("{header}\n").as_bytes(), &body, inside].concat()).unwrap();
    fs::write(path.with_added_extension("list.part"), list).unwrap();
    if let Ok(results) = Results::merge(&[&path]) {
        look_at(&results);
    }
    if let Some(request) = state.as_ref().and_then(request) {
        resume(request, &path, bytes.len().is_multiple_of(2));
    }
});

// Few changes of bytes leave JSON, so most mutations put a number in the place of another.
libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], length: usize, most: usize, seed: u32| {
    const EDGES: [u64; 8] = [0, 1, 2, 255, 256, u32::MAX as u64, 1 << 63, u64::MAX];
    let is_number = |&at: &usize| bytes[at].is_ascii_digit() && b":[,".contains(&bytes[at - 1]);
    let starts: Vec<usize> = (1..length).filter(is_number).collect();
    let (choice, place) = (seed as usize % 16, seed as usize / 16);
    if let Some(&start) = starts.get(place % starts.len().max(1)).filter(|_| choice < 12) {
        let end = (start..length).find(|&at| !bytes[at].is_ascii_digit()).unwrap_or(length);
        let old: u64 = String::from_utf8_lossy(&bytes[start..end]).parse().unwrap_or(0);
        let near = [old.wrapping_add(1), old.wrapping_sub(1), old.wrapping_mul(2), old / 2];
        let new = [&EDGES[..], &near].concat()[choice].to_string();
        let changed = [&bytes[..start], new.as_bytes(), &bytes[end..length]].concat();
        if changed.len() <= most {
            bytes[..changed.len()].copy_from_slice(&changed);
            return changed.len();
        }
    }
    libfuzzer_sys::fuzzer_mutate(bytes, length, most)
});

/// With low limits, and the checksum that its list has.
fn repaired(mut state: Value, list: &[u8]) -> Value {
    for (name, most) in LIMITS {
        if let Some(limit) = state.pointer_mut(&format!("/job/{name}")) {
            *limit = limit.as_u64().map_or(limit.clone(), |limit| limit.min(most).into());
        }
    }
    let terms = state["list"]["terms"].as_u64().unwrap_or(0) as usize;
    if let Some(crc32) = state.pointer_mut("/list/crc32") {
        let lines = list.split(|&byte| byte == b'\n').take(terms);
        let lines: Vec<u8> = lines.flat_map(|line| [line.trim_ascii_end(), b"\n"].concat()).collect();
        *crc32 = crc32fast::hash(&lines).into();
    }
    state
}

/// The request to which the file says that it belongs.
fn request(state: &Value) -> Option<Request> {
    let (job, shard) = (&state["job"], &state["shard"]);
    let domain = match job["basis"].as_str()? {
        "lambda" => Domain::Lambda,
        leaves => Domain::combinators(leaves),
    };
    let mut request = Request::census(domain, job["size"][0].as_u64()?..=job["size"][1].as_u64()?);
    request.rules = job["rules"].as_str()?.parse().ok()?;
    request.goals = serde_json::from_value(job["goals"].clone()).ok()?;
    let sample = job["sample"]["count"].as_u64().zip(job["sample"]["seed"].as_u64());
    request.sample = sample.map(|(count, seed)| Sample::new(count, seed));
    request.shard = Shard::new(shard["index"].as_u64()? as u32, shard["count"].as_u64()? as u32)?;
    request.strategy = if job["lazy"] == true { Strategy::Lazy } else { Strategy::Normal };
    request.fuel = Steps(job["fuel"].as_u64()?);
    request.memory = Bytes(job["memory"].as_u64()?);
    request.max_size = Size(job["max_size"].as_u64()?);
    request.prove = job["prove"] == true;
    request.settle = job["settle"] == true;
    request.distribution = job["distribution"] == true;
    let lists = job["also_list"].as_array().into_iter().flatten().chain([&job["list"]]);
    request.also_list = lists.filter_map(|name| Listed::named(name.as_str()?)).collect();
    request.top = job["top"].as_u64().map(|top| top as usize);
    Some(request)
}

/// Goes on for one chunk, and then opens what that has saved.
fn resume(request: Request, path: &Path, streams: bool) {
    let open = || match streams {
        true => Search::resume_streaming(request.clone(), path, None),
        false => Search::resume(request.clone(), path),
    };
    let Ok(mut search) = open() else { return };
    look_at(search.results());
    // The slow provers may take seconds for one term.
    let mut updates = if request.settle { 0..0 } else { 0..1 };
    let watch = |_: warpler::search::Update<'_>| {
        updates.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()))
    };
    if search.run_with(&RUNNER, watch).is_ok() {
        look_at(search.results());
        if let Err(warpler::Error::State(refusal)) = open() {
            panic!("its own save is refused: {refusal}");
        }
    }
}

/// Asks for all that the command prints.
fn look_at(results: &Results) {
    let _ = (results.outlook(), results.progress(), results.frontier(), results.is_complete());
    let _ = (results.undecided_shorter(), results.distribution(), results.prover_versions().count());
    let mut entries: Vec<_> =
        results.listed().map(|item| item.expect("the list has been checked").1).collect();
    for (_, tally) in results.tallies() {
        let _ = (tally.total(), tally.may_have_larger());
        entries.extend([&tally.busiest[..], &tally.largest, &tally.largest_exact, &tally.matches].concat());
    }
    for entry in entries {
        let _ = (results.term(&entry.term), results.unknowns(&entry.term));
        let _ = entry.exact_size().map(|size| size.to_string());
    }
}
