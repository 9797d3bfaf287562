use super::draw;
use super::drawing::{Drawing, Ink, Label, Line, Point};
use crate::model::error::Error;
use crate::term::{Builder, Language, Name, Node, Term, random_lambda_terms, random_terms};
use crate::{Backend, Notation, Options, Runner};

fn lambda(text: &str) -> Term {
    Term::from_text(text, Notation::Lambda).unwrap()
}

fn variable(name: &str) -> Node {
    Node::variable(Name::new(name).unwrap())
}

fn core_result(program: &str) -> Term {
    let program: crate::CoreProgram = program.parse().unwrap();
    let main = program.main(&[]);
    let options = Options { backend: Backend::Cpu, core: Some(program), ..Options::default() };
    Runner::new(options).unwrap().run(&[main]).outcomes.remove(0).result.unwrap()
}

/// The same shape, with names of many widths.
fn renamed(term: &Term) -> Term {
    let names = ["x", "accumulator", "変数", "αβγ", "a_name_that_goes_on_and_on_and_on", "y"];
    let (mut names, mut builder) = (names.iter().cycle(), Builder::default());
    let root = builder
        .graft(term, |_, leaf| if leaf == variable("x") { variable(names.next().unwrap()) } else { leaf });
    builder.finish_as(term.language(), root)
}

fn samples() -> impl Iterator<Item = Term> {
    let terms = random_lambda_terms(30, "xy", 1).take(300).chain(random_terms("SKx", 1..=40, 2).take(300));
    terms.map(|term| renamed(&term))
}

/// A diagram with evenly spaced columns, a line of text for each row.
fn sketch(term: &Term) -> Vec<String> {
    let drawing = draw(term);
    let cell = |point: Point| (((point.x + 9) / 6) as usize, (point.y / 14) as usize);
    let (right, bottom) = cell(drawing.corners()[1]);
    let mut rows = vec![vec![' '; right + 1]; bottom + 1];
    for line in &drawing.lines {
        let ((left, top), (right, bottom)) = (cell(line.from), cell(line.to));
        for cell in rows[top..=bottom].iter_mut().flat_map(|row| &mut row[left..=right]) {
            *cell = match (*cell, line.ink) {
                (' ', _) if left == right => '|',
                (' ', Ink::Binder) => '=',
                (' ', _) => '-',
                _ => '+',
            };
        }
    }
    rows.iter().map(|row| String::from_iter(row).trim_end().to_owned()).collect()
}

#[test]
fn known_diagrams() {
    #[rustfmt::skip]
    let known: [(&str, &[&str]); 7] = [
        (r"\x. x", &[
            "=+=",
            " |"]),
        (r"\x y. x", &[
            "=+=",
            "=+=",
            " |"]),
        (r"\f x. x", &[
            "===",
            "=+=",
            " |"]),
        (r"\x y z. x z (y z)", &[
            "=+=============",
            "=+=======+=====",
            "=+===+===+===+=",
            " +---+   +---+",
            " +-------+",
            " |"]),
        (r"\f x. f (f (f x))", &[
            "=+===+===+=====",
            "=+===+===+===+=",
            " |   |   +---+",
            " |   +---+",
            " +---+",
            " |"]),
        (r"(\x. x x) \x. x x", &[
            "=+===+= =+===+=",
            " +---+   +---+",
            " +-------+",
            " |"]),
        (r"\f. (\x. x x) \x. f (x x)", &[
            "=========+=========",
            "=+===+= =+===+===+=",
            " +---+   |   +---+",
            " |       +---+",
            " +-------+",
            " |"]),
    ];
    for (text, rows) in known {
        assert_eq!(sketch(&lambda(text)), rows, "{text}");
    }
}

fn is_between(line: &Line, x: i32) -> bool {
    (line.from.x..=line.to.x).contains(&x)
}

/// Reads the part of a diagram that has these vertical lines and lies below the bars `around`, as a person would.
fn read_diagram(drawing: &Drawing, columns: &[&Line], around: &[i32], bottom: i32) -> String {
    let (first, last) = (columns[0], columns[columns.len() - 1]);
    let is_inside = |line: &&Line| line.from.y < bottom && around.last().is_none_or(|&y| line.from.y > y);
    let across = || drawing.lines.iter().filter(|line| line.from.y == line.to.y).filter(is_inside);
    let bars = across()
        .filter(|it| it.ink == Ink::Binder && is_between(it, first.to.x) && is_between(it, last.to.x));
    if let Some(y) = bars.map(|bar| bar.from.y).min() {
        let body = read_diagram(drawing, columns, &[around, &[y]].concat(), bottom);
        return format!(r"(\v{}. {body})", around.len());
    }
    if let Some(link) = across().filter(|it| it.from.x == first.to.x).max_by_key(|link| link.from.y) {
        let split = columns.iter().position(|column| column.to == link.to).unwrap();
        assert!(first.to.y > link.from.y);
        let [function, argument] =
            [&columns[..split], &columns[split..]].map(|side| read_diagram(drawing, side, around, link.to.y));
        return format!("({function} {argument})");
    }
    assert_eq!(columns.len(), 1);
    match around.iter().position(|&y| y == first.from.y) {
        Some(depth) => format!("v{depth}"),
        None => drawing.labels.iter().find(|label| label.top.x == first.to.x).unwrap().text.clone(),
    }
}

fn read_tree(drawing: &Drawing, top: Point) -> String {
    let label = drawing.labels.iter().find(|label| label.top == top);
    let foot = label.map_or(top, |label| Point { y: label.corners()[1].y, ..top });
    let mut ends: Vec<Point> = drawing.lines.iter().filter(|it| it.from == foot).map(|it| it.to).collect();
    ends.sort_by_key(|end| end.x);
    let children = ends.iter().map(|&end| read_tree(drawing, end));
    let parts: Vec<String> = label.map(|label| label.text.clone()).into_iter().chain(children).collect();
    if ends.is_empty() { parts.concat() } else { format!("({})", parts.join(" ")) }
}

#[test]
fn a_term_can_be_read_from_its_diagram() {
    for term in random_lambda_terms(30, "xy", 3).take(500).map(|term| renamed(&term)) {
        let drawing = draw(&term);
        let mut columns: Vec<&Line> = drawing.lines.iter().filter(|line| line.from.x == line.to.x).collect();
        columns.sort_by_key(|column| column.to.x);
        assert_eq!(lambda(&read_diagram(&drawing, &columns, &[], i32::MAX)), term);
    }
}

#[test]
fn a_term_can_be_read_from_its_tree() {
    for term in random_terms("SKIxy", 1..=60, 4).take(500) {
        let text = read_tree(&draw(&term), Point { x: 0, y: 0 });
        assert_eq!(Term::from_text(&text, Notation::Cl).unwrap(), term);
    }
}

#[test]
fn every_kind_of_leaf_has_its_text() {
    let read = |term: &Term| read_tree(&draw(term), Point { x: 0, y: 0 });
    assert_eq!(read(&"R@1 (P@20 @3)".parse().unwrap()), "(R@1 (P@20 @3))");
    assert_eq!(read(&Term::from_text("Q01", Notation::Skq).unwrap()), "((Q 0) 1)");
    let list = core_result("main = cons (-9223372036854775808) (cons K nil)");
    assert_eq!(read(&list), "(Pack{2,2} -9223372036854775808 (Pack{2,2} <function> Pack{1,0}))");
    assert_eq!(read(&core_result("main = 1099511627776")), "1099511627776");
}

fn crosses(line: &Line, label: &Label) -> bool {
    let ([least, most], Line { from, to, .. }) = (label.corners(), line);
    (0..=32).any(|step| {
        let (x, y) = (from.x + (to.x - from.x) * step / 32, from.y + (to.y - from.y) * step / 32);
        least.x < x && x < most.x && least.y < y && y < most.y
    })
}

#[test]
fn nothing_covers_a_label() {
    for term in samples().chain([core_result("main = Pack{1,3} (cons 1 nil) 1234567890123 (cons K nil)")]) {
        let drawing = draw(&term);
        for (nth, label) in drawing.labels.iter().enumerate() {
            let [least, most] = label.corners();
            for [from, to] in drawing.labels[..nth].iter().map(Label::corners) {
                assert!(to.x < least.x || most.x < from.x || to.y < least.y || most.y < from.y, "{term}");
            }
            assert!(!drawing.lines.iter().any(|line| crosses(line, label)), "{term}");
        }
    }
}

/// The numbers in the first attribute of this name.
fn numbers(svg: &str, attribute: &str) -> Vec<i32> {
    let value = svg.split_once(&format!(" {attribute}=\"")).unwrap().1.split('"').next().unwrap();
    value.split(' ').map(|number| number.parse().unwrap()).collect()
}

#[test]
fn everything_is_in_view_and_the_view_fits_a_page() {
    for term in samples() {
        let (svg, drawing) = (term.to_svg().unwrap(), draw(&term));
        let [left, top, width, height] = numbers(&svg, "viewBox")[..] else { panic!("{svg}") };
        let ends = drawing.lines.iter().flat_map(|line| [line.from, line.to]);
        for Point { x, y } in ends.chain(drawing.labels.iter().flat_map(Label::corners)) {
            assert!(left < x && x < left + width && top < y && y < top + height, "{term}");
        }
        let shown = [numbers(&svg, "width")[0], numbers(&svg, "height")[0]];
        assert_eq!(shown[0].max(shown[1]), width.max(height).min(900));
        assert!((shown[0] * height - shown[1] * width).abs() <= width.max(height), "{term}");
        assert_eq!(svg.matches("<text ").count(), drawing.labels.len());
        assert!(!svg.contains(" id=") && !svg.contains("<style"));
    }
}

#[test]
fn text_is_escaped() {
    let svg = Term::tree(Vec::new(), variable("<a&b>")).to_svg().unwrap();
    assert!(
        svg.contains("<title>&lt;a&amp;b&gt;</title>") && svg.contains(">&lt;a&amp;b&gt;</text>"),
        "{svg}"
    );
}

#[test]
fn the_title_is_the_term_and_only_the_title_is_shortened() {
    let svg = |term: Term| term.to_svg().unwrap();
    assert!(svg(lambda(r"\x y. x")).contains(r"<title>\a b. a</title>"));
    assert!(svg("S(Kx)".parse().unwrap()).contains("<title>S (K x)</title>"));
    assert!(svg(Builder::default().finish_as(Language::Lambda, variable("let"))).contains("<title>let"));
    let (long, name) = (svg(lambda(&"変".repeat(300))), "変".repeat(100));
    assert!(long.contains(&format!("<title>{}…</title>", name.repeat(2))));
    assert!(long.contains(&format!(">{}</text>", name.repeat(3))));
}

/// `leaf` after `grow` has been applied so many times.
fn grown(language: Language, leaf: &str, times: u32, grow: impl Fn(&mut Builder, Node) -> Node) -> Term {
    let mut builder = Builder::default();
    builder.allow_sharing();
    let root = (0..times).fold(variable(leaf), |node, _| grow(&mut builder, node));
    builder.finish_as(language, root)
}

fn refusal(term: &Term) -> String {
    let Err(Error::Term(message)) = term.to_svg() else { panic!("it was not refused") };
    message.to_string()
}

#[test]
fn the_largest_terms_give_small_files_and_larger_ones_are_refused() {
    let name = "a_name_of_20_letters";
    let left = |builder: &mut Builder, node| builder.apply(node, variable(name));
    let right = |builder: &mut Builder, node| builder.apply(variable(name), node);
    let bind = |builder: &mut Builder, node| builder.bind(node);
    type Growth<'a> = &'a dyn Fn(&mut Builder, Node) -> Node;
    let shapes: [(Language, u32, Growth, &str); 5] = [
        (Language::Combinators, 999, &left, "1001 leaves, and the limit is 1000"),
        (Language::Combinators, 999, &right, "1001 leaves, and the limit is 1000"),
        (Language::Lambda, 2499, &left, "10002 bits, and the limit is 10000"),
        (Language::Lambda, 2499, &right, "10002 bits, and the limit is 10000"),
        (Language::Lambda, 4999, &bind, "10002 bits, and the limit is 10000"),
    ];
    for (language, times, grow, cause) in shapes {
        let svg = grown(language, name, times, grow).to_svg().unwrap();
        assert!(svg.len() < 300_000, "{}", svg.len());
        assert!(numbers(&svg, "width")[0] > 0 && numbers(&svg, "height")[0] > 0);
        assert!(refusal(&grown(language, name, times + 1, grow)).ends_with(cause));
    }
}

#[test]
fn deep_and_shared_terms_and_endless_names_are_refused() {
    let double = |builder: &mut Builder, node| builder.apply(node, node);
    let deep = grown(Language::Lambda, "x", 3_000_000, Builder::bind);
    assert_eq!(refusal(&deep), "this term is too large to draw: it has 6000002 bits, and the limit is 10000");
    assert!(refusal(&grown(Language::Combinators, "x", 40, double)).contains("has 1099511627776 leaves"));
    assert!(
        refusal(&grown(Language::Lambda, "x", 100, double)).contains("at least 18446744073709551615 bits")
    );
    let wordy = grown(Language::Combinators, &"n".repeat(1000), 9, double);
    assert!(refusal(&wordy).ends_with("its names have 512000 bytes, and the limit is 50000"));
}
