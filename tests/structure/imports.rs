//! Finds which files use which, by reading their paths and following `use` items.

use std::collections::{BTreeMap, BTreeSet};

use super::tree::{BINDING, COMMAND, Tree, is_in};

/// The words and signs of some code, without its comments, strings and characters.
pub fn tokens(mut code: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = code.chars().next() {
        let word = code.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(code.len());
        let hashes = code[word..].bytes().take_while(|&byte| byte == b'#').count();
        let past =
            |end: &str, from: usize| code[from..].find(end).map_or(code.len(), |at| from + at + end.len());
        let length = match first {
            '/' if code.starts_with("//") => past("\n", 0),
            '/' if code.starts_with("/*") => past("*/", 2),
            '"' => {
                let mut end = 1;
                while code.as_bytes()[end] != b'"' {
                    end += if code.as_bytes()[end] == b'\\' { 2 } else { 1 };
                }
                end + 1
            }
            '\'' if code.starts_with("'\\") => past("'", 3),
            '\'' if code.chars().nth(2) == Some('\'') => past("'", 1),
            _ if ["r", "br"].contains(&&code[..word]) && code[word + hashes..].starts_with('"') => {
                past(&format!("\"{}", "#".repeat(hashes)), word + hashes + 1)
            }
            _ => {
                let length = if code.starts_with("::") { 2 } else { word.max(first.len_utf8()) };
                tokens.extend((!first.is_whitespace()).then(|| &code[..length]));
                length
            }
        };
        code = &code[length..];
    }
    tokens
}

/// A path as it is written: `["super", "node", "Node"]`.
type Path = Vec<String>;

/// Reads a path, or a tree such as `a::{b, c::{self, d as e}}`. Gives each path with the name that it binds.
fn read_paths(tokens: &mut &[&str], mut path: Path) -> Vec<(String, Path)> {
    let skip =
        |tokens: &mut &[&str], token| tokens.first() == Some(&token) && tokens.split_off_first().is_some();
    while !skip(tokens, "{") {
        let name = *tokens.split_off_first().unwrap();
        path.extend((name != "self" || path.is_empty()).then(|| name.to_owned()));
        if !skip(tokens, "::") {
            let alias = if skip(tokens, "as") { tokens[0] } else { path.last().unwrap() };
            return vec![(alias.to_owned(), path)];
        }
    }
    let mut paths = Vec::new();
    while !skip(tokens, "}") {
        paths.extend(read_paths(tokens, path.clone()));
        while tokens[0] != "}" && *tokens.split_off_first().unwrap() != "," {}
    }
    paths
}

#[derive(Default)]
struct Module {
    file: String,
    /// The names that its `use` items bind.
    bindings: BTreeMap<String, Path>,
    reexports: Vec<Path>,
    /// The paths of its code and of its private `use` items.
    uses: BTreeSet<Path>,
}

impl Module {
    fn read(file: &str, code: &str) -> Self {
        let mut module = Self { file: file.to_owned(), ..Self::default() };
        let tokens = tokens(code);
        let mut rest = &tokens[..];
        let mut before = "";
        while let Some(&token) = rest.first() {
            if token == "use" && rest[1] != "<" {
                rest = &rest[1..];
                for (name, path) in read_paths(&mut rest, Path::new()) {
                    module.bindings.insert(name, path.clone());
                    match before {
                        "pub" | ")" => module.reexports.push(path),
                        _ => module.uses.extend([path]),
                    }
                }
            } else if token.starts_with(char::is_alphabetic) && ![".", "::", "mod"].contains(&before) {
                module.uses.extend(read_paths(&mut rest, Path::new()).into_iter().map(|(_, path)| path));
            } else {
                rest = &rest[1..];
            }
            before = tokens[tokens.len() - rest.len() - 1];
        }
        // After `use a::*`, any path of the file may start in `a`.
        let globs = module.uses.iter().filter_map(|path| path.strip_suffix(&["*".to_owned()]));
        let relative = module.uses.iter().filter(|path| !["crate", "self", "super"].contains(&&*path[0]));
        let through: Vec<_> =
            globs.flat_map(|glob| relative.clone().map(move |path| [glob, path].concat())).collect();
        module.uses.extend(through);
        module
    }
}

/// The modules of the library, the command and the binding. That of `src/term/mod.rs` is named `src/term`.
pub struct Modules(BTreeMap<String, Module>);

impl Modules {
    pub fn of(tree: &Tree) -> Self {
        let modules = tree.code("src").chain(tree.code(BINDING)).map(|(file, code)| {
            let name =
                ["/mod.rs", "/lib.rs", "/main.rs", ".rs"].iter().find_map(|end| file.strip_suffix(end));
            (name.unwrap().to_owned(), Module::read(file, &code))
        });
        Self(modules.collect())
    }

    /// The files that `path` leads to from the module `at`: each that passes the name on, then the one that
    /// defines it. A path that names only a module leads to none. A path into another crate stays at `at`.
    fn route(&self, at: &str, path: &[String]) -> Vec<&str> {
        let (Some(module), [name, rest @ ..]) = (self.0.get(at), path) else { return Vec::new() };
        let root = [COMMAND, BINDING, "src"].into_iter().find(|root| is_in(at, root)).unwrap();
        let child = format!("{at}/{name}");
        let onward = match (name.as_str(), module.bindings.get(name)) {
            ("crate", _) => return self.route(root, rest),
            ("super", _) if at != root => return self.route(at.rsplit_once('/').unwrap().0, rest),
            ("self" | "super", _) => return self.route(at, rest),
            _ if self.0.contains_key(&child) && !rest.is_empty() => return self.route(&child, rest),
            (_, Some(bound)) if bound[0] != *name || self.0.contains_key(&child) => {
                self.route(at, &[bound, rest].concat())
            }
            _ if self.0.contains_key(&child) => return Vec::new(),
            _ => Vec::new(),
        };
        [vec![module.file.as_str()], onward].concat()
    }

    /// Each pair of a file and another that it names or passes through, if only to re-export.
    pub fn mentions(&self) -> BTreeSet<(&str, &str)> {
        let pairs = self.0.iter().flat_map(|(at, module)| {
            let files = module.uses.iter().chain(&module.reexports).flat_map(|path| self.route(at, path));
            files.map(|file| (module.file.as_str(), file))
        });
        pairs.filter(|(user, used)| user != used).collect()
    }

    /// Each pair of a file and another that defines something that it uses.
    pub fn imports(&self) -> BTreeSet<(&str, &str)> {
        let pairs = self.0.iter().flat_map(|(at, module)| {
            let files = module.uses.iter().filter_map(|path| self.route(at, path).pop());
            files.map(|file| (module.file.as_str(), file))
        });
        pairs.filter(|(user, used)| user != used).collect()
    }
}

/// The circles that a depth-first walk meets, as `a -> b -> a`. There is one if the graph has any.
pub fn circles(edges: &BTreeSet<(&str, &str)>) -> Vec<String> {
    fn walk<'a>(
        edges: &BTreeSet<(&'a str, &'a str)>,
        trail: &[&'a str],
        seen: &mut BTreeSet<&'a str>,
    ) -> Vec<String> {
        let (&node, earlier) = trail.split_last().unwrap();
        if let Some(start) = earlier.iter().position(|&other| other == node) {
            return vec![trail[start..].join(" -> ")];
        } else if !seen.insert(node) {
            return Vec::new();
        }
        let onward = edges.range((node, "")..).take_while(|edge| edge.0 == node);
        onward.flat_map(|edge| walk(edges, &[trail, &[edge.1]].concat(), seen)).collect()
    }
    let mut seen = BTreeSet::new();
    edges.iter().flat_map(|edge| walk(edges, &[edge.0], &mut seen)).collect()
}
