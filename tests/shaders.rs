//! Every kernel is valid WGSL that needs no optional feature, and translates for every platform.
//! What `shaders/README.md` and the headers say of the shaders is true.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};

#[test]
fn kernels_validate_and_translate() {
    let kernels = warpler::internals::kernels();
    for (name, source) in &kernels {
        let module = naga::front::wgsl::parse_str(source)
            .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(source)));
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module).unwrap();

        assert!(!spv::write_vec(&module, &info, &spv::Options::default(), None).unwrap().is_empty());
        let options = msl::Options { lang_version: (2, 0), ..msl::Options::default() };
        let (_, metal) =
            msl::write_string(&module, &info, &options, &msl::PipelineOptions::default()).unwrap();
        assert!(metal.entry_point_names.iter().all(Result::is_ok), "{name}");
        let (mut text, options, pipeline) =
            (String::new(), hlsl::Options::default(), hlsl::PipelineOptions::default());
        let direct3d = hlsl::Writer::new(&mut text, &options, &pipeline).write(&module, &info, None).unwrap();
        assert!(direct3d.entry_point_names.iter().all(Result::is_ok), "{name}");
    }
    for (name, shader) in shaders() {
        assert!(kernels.iter().any(|(_, source)| source.contains(&shader.text)), "no kernel has {name}");
    }
}

type Names = BTreeSet<String>;

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path))
        .unwrap_or_else(|error| panic!("{path}: {error}"))
}

fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn names(text: &str) -> impl Iterator<Item = String> {
    text.split(|c| !is_in_name(c)).filter(|name| !name.is_empty()).map(str::to_owned)
}

fn without_comments(text: &str) -> String {
    text.lines().flat_map(|line| [line.split("//").next().unwrap(), "\n"]).collect()
}

/// The functions of a WGSL or Rust file, in order.
fn functions(text: &str) -> Vec<String> {
    let names: Vec<_> = names(&without_comments(text)).collect();
    let mut seen = Names::new();
    names
        .windows(2)
        .filter(|pair| pair[0] == "fn" && seen.insert(pair[1].clone()))
        .map(|pair| pair[1].clone())
        .collect()
}

/// The cells of each row of the README's tables whose first column has this heading.
fn rows(heading: &str) -> Vec<Vec<String>> {
    let cells = |row: &str| row.split('|').skip(1).map(|cell| cell.trim().to_owned()).collect();
    let readme = read("shaders/README.md").replace('\r', "");
    let tables = readme.split("\n\n").filter(|table| table.starts_with(&format!("| {heading} |")));
    tables.flat_map(|table| table.lines().skip(2)).map(cells).collect()
}

struct Shader {
    text: String,
    functions: Vec<String>,
    /// Its variables, constants and types.
    declarations: Names,
}

impl Shader {
    fn new(text: String) -> Self {
        let declared = |line: &str| {
            let line = line.strip_prefix("@group").map_or(line, |line| &line[line.find("var<").unwrap()..]);
            let rest = ["const ", "alias ", "struct "].iter().find_map(|keyword| line.strip_prefix(keyword));
            names(rest.or_else(|| Some(line.strip_prefix("var<")?.split_once('>')?.1))?).next()
        };
        Self { functions: functions(&text), declarations: text.lines().filter_map(declared).collect(), text }
    }

    /// Each name that it mentions other than as a field, and whether it calls it there.
    fn mentions(&self) -> BTreeSet<(String, bool)> {
        let code = without_comments(&self.text);
        let pieces = code.split_inclusive(|c| !is_in_name(c) && c != '.');
        let mention = |piece: &str| Some((names(piece.split('.').next()?).next()?, piece.ends_with('(')));
        pieces.filter_map(mention).collect()
    }

    /// What follows `label` in its header, with any lines that continue it.
    fn header(&self, label: &str) -> String {
        let start = format!("// {label}: ");
        let mut lines = self.text.lines().skip_while(|line| !line.starts_with(&start));
        let first = lines.next().map_or("", |line| &line[start.len()..]);
        lines.map_while(|line| line.strip_prefix("//  ")).fold(first.to_owned(), |text, more| text + more)
    }
}

fn shaders() -> BTreeMap<String, Shader> {
    let entries = |folder: &Path| std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let folders =
        entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("shaders")).filter(|path| path.is_dir());
    let shader = |file: PathBuf| {
        (file.file_stem().unwrap().to_str().unwrap().to_owned(), Shader::new(read(file.to_str().unwrap())))
    };
    folders.flat_map(|folder| entries(&folder)).map(shader).collect()
}

#[test]
fn headers_and_hook_tables_say_who_uses_what() {
    let shaders = shaders();
    // For each hook, its callers and its definers.
    let mut hooks: BTreeMap<String, (Names, Names)> = BTreeMap::new();
    for (file, shader) in &shaders {
        let (mut uses, mut calls) = (Names::new(), Names::new());
        for (name, is_call) in shader.mentions() {
            let defines = |other: &Shader| {
                other.declarations.contains(&name) || is_call && other.functions.contains(&name)
            };
            let definers: Names = shaders.keys().filter(|&other| defines(&shaders[other])).cloned().collect();
            if definers.contains(file) {
                continue;
            } else if definers.len() > 1 {
                calls.insert(name.clone());
                hooks.entry(name).or_insert((Names::new(), definers)).0.insert(file.clone());
            } else {
                uses.extend(definers);
            }
        }
        assert_eq!(names(&shader.header("Uses")).collect::<Names>(), uses, "what {file} uses");
        assert_eq!(
            names(&shader.header("Calls hooks")).collect::<Names>(),
            calls,
            "the hooks that {file} calls"
        );
    }
    for row in rows("hook") {
        let hook = names(&row[0]).next().unwrap();
        assert_eq!(Some((names(&row[1]).collect(), names(&row[2]).collect())), hooks.remove(&hook), "{hook}");
    }
    assert!(hooks.is_empty(), "the README lacks {hooks:?}");
}

#[test]
fn twins_have_the_listed_functions_in_the_same_order() {
    let mut shaders = shaders();
    for row in rows("shader | job") {
        let file = names(&row[0]).next().unwrap();
        let shader = shaders.remove(&file).unwrap_or_else(|| panic!("there is no {file}"));
        assert_eq!(shader.header("Twin"), row[2], "the twin of {file}");
        if row[2] == "none" {
            continue;
        }
        let path = row[2].trim_matches('`');
        assert!(
            path.replace("/mod.rs", ".rs").ends_with(&format!("/{file}.rs")),
            "{path} is not named after {file}"
        );
        let (twin, listed) = (functions(&read(path)), names(&row[3]).collect::<Vec<_>>());
        for (one, other) in [(&shader.functions, &twin), (&twin, &shader.functions)] {
            let on_both_sides: Vec<_> = one.iter().filter(|&name| other.contains(name)).cloned().collect();
            assert_eq!(on_both_sides, listed, "{file}");
        }
    }
    assert!(shaders.is_empty(), "the README lacks {:?}", shaders.keys());
}

#[test]
fn kernels_have_the_listed_parts_and_switches() {
    let (shaders, parts, switches) = (shaders(), rows("part"), rows("switch"));
    let choices = |kind: &str| -> Vec<Names> {
        parts.iter().filter(|row| row[0].starts_with(kind)).map(|row| names(&row[1]).collect()).collect()
    };
    let (common, dialects, drivers) = (&choices("common")[0], choices("dialect"), choices("driver"));
    for (kernel, source) in warpler::internals::kernels() {
        let files: Names =
            shaders.keys().filter(|&file| source.contains(&shaders[file].text)).cloned().collect();
        let is_made_of = |dialect: &Names, driver: &Names| &(common | dialect) | driver == files;
        assert!(
            is_made_of(&Names::new(), &choices("alone")[0])
                || dialects.iter().any(|dialect| drivers.iter().any(|driver| is_made_of(dialect, driver))),
            "{kernel}"
        );

        let switch = |line: &str| {
            let (name, value) = line.strip_prefix("const ")?.split_once(" = ")?;
            ["true;", "false;"].contains(&value).then(|| name.to_owned())
        };
        let listed = switches.iter().filter(|row| row[1] == "all" || files.contains(&row[1]));
        let listed: Names = listed.flat_map(|row| names(&row[0])).collect();
        assert_eq!(source.lines().filter_map(switch).collect::<Names>(), listed, "{kernel}");
    }
}

#[test]
fn the_files_that_are_named_exist() {
    for text in shaders().into_values().map(|shader| shader.text).chain([read("shaders/README.md")]) {
        text.split('`').filter(|quoted| quoted.starts_with("src/")).for_each(|path| drop(read(path)));
    }
}
