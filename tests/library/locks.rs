//! A job owns its files.

use std::fs;
use std::io::{ErrorKind, Write};
use std::ops::ControlFlow::{Break, Continue};
use std::path::Path;

use warpler::search::{Domain, Listed, Request, Results, Search, Shard, Update};
use warpler::{AtomicFile, Error, Size};

use crate::runner;

fn census() -> Request {
    let mut request = Request::census(Domain::combinators("BCKW"), 1..=4);
    request.list = Some(Listed::Diverges);
    request
}

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> = entries.map(|name| name.into_string().unwrap()).collect();
    names.sort();
    names
}

fn refusal<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    let Err(Error::State(cause)) = result else { panic!("{result:?}") };
    cause
}

#[test]
fn a_running_search_has_its_files_to_itself() {
    let folder = tempfile::tempdir().unwrap();
    let [state, proofs, other] = ["state", "proofs", "other"].map(|name| folder.path().join(name));
    let resume = |state: &Path| Search::resume_streaming(census(), state, Some(&proofs)).unwrap();
    let (mut search, mut tries) = (resume(&state), 0);
    let intrude = |update: Update<'_>| {
        for (state, taken) in [(&state, "state"), (&other, "proofs")] {
            let cause = refusal(resume(state).run(&runner(|_| ())));
            assert!(cause.contains(&format!("{taken}: another job is writing it")), "{cause}");
        }
        assert_eq!(AtomicFile::create(&proofs).unwrap_err().kind(), ErrorKind::ResourceBusy);
        // A reader needs no lock, and sees the last save.
        assert!(update.is_complete() || refusal(Results::merge(&[&state])).contains("is unfinished"));
        tries += 1;
        Continue(())
    };
    search.run_with(&runner(|_| ()), intrude).unwrap();
    assert!(tries > 4);
    assert_eq!(names(folder.path()), ["proofs", "state"]);
    assert_eq!(fs::read_to_string(&proofs).unwrap().matches("\"term\"").count(), 17);
    // The first search still exists, but has ended its run.
    resume(&state).run(&runner(|_| ())).unwrap();
    assert_eq!(search.results().listed().count(), 17);
}

#[test]
fn a_search_does_not_go_on_from_a_state_that_another_has_passed() {
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("state");
    let [mut first, mut second] = [(); 2].map(|()| Search::resume(census(), &state).unwrap());
    let until_size_3 = |now: Update<'_>| if now.tallies().count() < 3 { Continue(()) } else { Break(()) };
    first.run_with(&runner(|_| ()), until_size_3).unwrap();
    assert!(refusal(second.run(&runner(|_| ()))).contains("another job has changed it"));
    first.run(&runner(|_| ())).unwrap();
    assert_eq!(Results::merge(&[&state]).unwrap().listed().count(), 17);
}

#[test]
fn a_file_has_one_writer_at_a_time() {
    let folder = tempfile::tempdir().unwrap();
    let [path, neighbour] = ["a", "b"].map(|last| folder.path().join("long".repeat(60) + last));
    let mut first = AtomicFile::create(&path).unwrap();
    first.write_all(b"first").unwrap();
    assert_eq!(AtomicFile::create(&path).unwrap_err().kind(), ErrorKind::ResourceBusy);
    drop(AtomicFile::create(&neighbour).unwrap());
    first.commit().unwrap();
    drop(AtomicFile::create(&path).unwrap());
    assert_eq!((fs::read_to_string(&path).unwrap().as_str(), names(folder.path()).len()), ("first", 1));
}

#[test]
fn a_writer_removes_the_dead_draft_of_its_file_and_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let [own, other] = ["own", "other"].map(|name| folder.path().join(name));
    // What a killed process leaves is a draft with no lock.
    let drafts = [&own, &other].map(|path| AtomicFile::create(path).unwrap().draft().to_owned());
    drafts.iter().for_each(|draft| fs::write(draft, "half").unwrap());
    AtomicFile::create(&own).unwrap().commit().unwrap();
    assert_eq!((drafts.map(|draft| draft.exists()), fs::read(own).unwrap().len()), ([false, true], 0));
}

#[test]
fn a_shard_has_the_given_name_unless_another_has_it_too() {
    let folder = tempfile::tempdir().unwrap();
    let (proofs, given) = (folder.path().join("proofs"), folder.path().join("proofs/c.jsonl"));
    fs::create_dir(&proofs).unwrap();
    let run = |index, state: &str| {
        let mut request = census();
        request.shard = Shard::new(index, 3).unwrap();
        let mut search = Search::resume_streaming(request, folder.path().join(state), Some(&given)).unwrap();
        search.run(&runner(|_| ())).unwrap();
        names(&proofs)[1..].to_vec()
    };
    assert_eq!(run(1, "a"), ["c.jsonl"]);
    let first = fs::read(&given).unwrap();
    assert_eq!([run(1, "a"), run(1, "b")], [["c.jsonl"]; 2]);
    assert_eq!(run(0, "c"), ["c.shard-0.jsonl", "c.shard-1.jsonl"]);
    let each = ["c.shard-0.jsonl", "c.shard-1.jsonl", "c.shard-2.jsonl"];
    assert_eq!([run(2, "d"), run(1, "a"), run(1, "e")], [each; 3]);
    assert_eq!(fs::read(proofs.join(each[1])).unwrap(), first);
    // Once the others have been taken away, the name is free again.
    each.iter().for_each(|name| fs::remove_file(proofs.join(name)).unwrap());
    assert_eq!(run(2, "f"), ["c.jsonl"]);
    fs::remove_file(&given).unwrap();
    assert_eq!(run(0, "g"), ["c.jsonl"]);
    fs::write(&given, "not a shard's").unwrap();
    assert_eq!(run(1, "h"), ["c.jsonl"]);
}

/// In older releases, the draft of a shard has the given name too.
#[test]
fn a_shard_goes_on_from_certificates_under_the_given_name() {
    for (finished_sizes, is_part_way) in [(4, true), (5, false)] {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        let mut request = census();
        request.sizes = Some(Size(1)..=Size(5));
        request.shard = Shard::new(1, 3).unwrap();
        let run = |sizes| {
            let mut search = Search::resume_with_certificates(request.clone(), path("s"), path("c")).unwrap();
            let watch =
                |now: Update<'_>| if now.tallies().count() < sizes { Continue(()) } else { Break(()) };
            search.run_with(&runner(|_| ()), watch).unwrap();
            search.results().listed().map(|item| item.unwrap().1.term).collect::<Vec<_>>()
        };
        assert!(!run(finished_sizes).is_empty());
        if is_part_way {
            fs::rename(path("c.shard-1.part"), path("c.part")).unwrap();
        }
        let diverging = run(usize::MAX);
        let term = |line: &str| Some(line.parse::<serde_json::Value>().unwrap()["term"].as_str()?.to_owned());
        let claims = fs::read_to_string(path("c")).unwrap();
        assert_eq!(claims.lines().filter_map(term).collect::<Vec<_>>(), diverging);
        assert!(!path("c.part").exists());
    }
}

#[cfg(unix)]
#[test]
fn a_shard_follows_a_link_and_keeps_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let [near, far] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let (link, file, state) = (near.path().join("link"), far.path().join("file"), near.path().join("state"));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o600)).unwrap();
    symlink(&file, &link).unwrap();
    let mut request = census();
    request.shard = Shard::new(1, 2).unwrap();
    assert!(
        refusal(Search::resume_with_certificates(request.clone(), &state, &state)).contains("the state file")
    );
    let watch = |_: Update<'_>| {
        assert!(far.path().join("file.shard-1.part").exists());
        Continue(())
    };
    Search::resume_with_certificates(request, &state, &link)
        .unwrap()
        .run_with(&runner(|_| ()), watch)
        .unwrap();
    assert!(link.is_symlink() && fs::read_to_string(&file).unwrap().contains("term"));
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
}
