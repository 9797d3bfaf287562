//! Learns the automaton from runs, in the manner of Kearns and Vazirani: a tree of tests sorts the
//! normal forms into classes, and each term that it gets wrong adds a test.

use std::collections::HashMap;

use super::{LETTERS, TEXT};

/// A normal form, by its place in `Runs::sides`; or `None` for a term that seems to have none.
type Value = Option<usize>;

const S: Value = Some(0);

/// No run that the learner needs nests deeper and ends.
const DEEPEST: u32 = 150;

/// Innermost reduction. `S` erases nothing, so it ends whenever any reduction does.
#[derive(Default)]
struct Runs {
    sides: Vec<Option<(usize, usize)>>,
    results: HashMap<(usize, usize), Value>,
}

impl Runs {
    fn apply(&mut self, function: Value, argument: Value, room: u32) -> Value {
        let (function, z) = (function?, argument?);
        if let Some(&known) = self.results.get(&(function, z)) {
            return known;
        }
        let result = match self.sides[function].and_then(|(front, y)| Some((self.sides[front]?.1, y))) {
            Some((x, y)) => room.checked_sub(1).and_then(|room| {
                let left = self.apply(Some(x), argument, room)?;
                let right = self.apply(Some(y), argument, room);
                self.apply(Some(left), right, room)
            }),
            None => {
                self.sides.push(Some((function, z)));
                Some(self.sides.len() - 1)
            }
        };
        if result.is_some() || room == DEEPEST {
            self.results.insert((function, z), result);
        }
        result
    }

    fn halts(&mut self, mut value: Value, context: &[Frame]) -> bool {
        for frame in context {
            value = match *frame {
                Frame::AppliedTo(argument) => self.apply(value, argument, DEEPEST),
                Frame::PassedTo(function) => self.apply(function, value, DEEPEST),
            };
        }
        value.is_some()
    }
}

#[derive(Clone, Copy)]
enum Frame {
    AppliedTo(Value),
    PassedTo(Value),
}

/// A term whose leaves are normal forms.
enum Tree {
    Value(Value),
    Apply(Box<[Tree; 2]>),
}

fn apply(function: Tree, argument: Tree) -> Tree {
    Tree::Apply(Box::new([function, argument]))
}

struct Class {
    example: Value,
    /// The tests on the way to it, and whether it halts in each.
    answers: Vec<(Vec<Frame>, bool)>,
}

struct Learner {
    runs: Runs,
    classes: Vec<Class>,
    applications: HashMap<(usize, usize), usize>,
}

impl Learner {
    fn sort(&mut self, value: Value) -> usize {
        let runs = &mut self.runs;
        let fits =
            |class: &Class| class.answers.iter().all(|(test, halts)| runs.halts(value, test) == *halts);
        self.classes.iter().position(fits).expect("every way through the tests ends at a class")
    }

    fn applied(&mut self, function: usize, argument: usize) -> usize {
        self.applications.get(&(function, argument)).copied().unwrap_or_else(|| {
            let value =
                self.runs.apply(self.classes[function].example, self.classes[argument].example, DEEPEST);
            let class = self.sort(value);
            *self.applications.entry((function, argument)).or_insert(class)
        })
    }

    /// The value of `tree`, and the class that the automaton gives it.
    fn run(&mut self, tree: &Tree) -> (Value, usize) {
        match tree {
            Tree::Value(value) => (*value, self.sort(*value)),
            Tree::Apply(sides) => {
                let [function, argument] = sides.each_ref().map(|side| self.run(side));
                (self.runs.apply(function.0, argument.0, DEEPEST), self.applied(function.1, argument.1))
            }
        }
    }

    /// Splits a class, if `tree` does not behave in `context` as its class's example does.
    fn correct(&mut self, tree: &Tree, context: &[Frame]) -> bool {
        let (mut value, class) = self.run(tree);
        let halts = self.runs.halts(self.classes[class].example, context);
        if self.runs.halts(value, context) == halts {
            return false;
        }
        if let Tree::Apply(sides) = tree {
            let [function, argument] = sides.each_ref().map(|side| self.run(side));
            let examples = [function.1, argument.1].map(|class| self.classes[class].example);
            let frames = [Frame::AppliedTo(argument.0), Frame::PassedTo(examples[0])];
            if sides.iter().zip(frames).any(|(side, frame)| self.correct(side, &[&[frame], context].concat()))
            {
                return true;
            }
            value = self.runs.apply(examples[0], examples[1], DEEPEST);
        }
        let answers = [&self.classes[class].answers[..], &[(context.to_vec(), !halts)]].concat();
        self.classes[class].answers.push((context.to_vec(), halts));
        self.classes.push(Class { example: value, answers });
        self.applications.retain(|_, result| *result != class);
        true
    }

    /// Splits a class, unless `S x y z` and `x z (y z)` are always of one.
    fn correct_rule(&mut self) -> bool {
        let count = self.classes.len();
        (0..count.pow(3)).any(|triple| {
            let [x, y, z] = [triple % count, triple / count % count, triple / count / count];
            let s = self.sort(S);
            let redex = [x, y, z].into_iter().fold(s, |function, next| self.applied(function, next));
            let sides = (self.applied(x, z), self.applied(y, z));
            let reduct = self.applied(sides.0, sides.1);
            let answers = self.classes[redex].answers.iter().zip(&self.classes[reduct].answers);
            let Some(test) =
                answers.into_iter().find(|(one, other)| one.1 != other.1).map(|it| it.0.0.clone())
            else {
                return false;
            };
            let leaf = |class: usize| Tree::Value(self.classes[class].example);
            let redex = [x, y, z].into_iter().map(leaf).fold(Tree::Value(S), apply);
            let reduct = apply(apply(leaf(x), leaf(z)), apply(leaf(y), leaf(z)));
            self.correct(&redex, &test) || self.correct(&reduct, &test)
        })
    }

    fn text(&mut self) -> String {
        // With the leaves of its least term. Nothing comes from the endless class but itself.
        let mut order = vec![(0, 0), (1, 1)];
        for leaves in 2..20 {
            let known = order[1..].to_vec();
            for &(function, left) in &known {
                for &(argument, _) in known.iter().filter(|(_, right)| left + right == leaves) {
                    let class = self.applied(function, argument);
                    order.extend(order.iter().all(|it| it.0 != class).then_some((class, leaves)));
                }
            }
        }
        let mut text = String::new();
        for &(function, _) in &order {
            for &(argument, _) in &order {
                let class = self.applied(function, argument);
                text.push(LETTERS[order.iter().position(|it| it.0 == class).unwrap()].into());
            }
            text.push('\n');
        }
        text
    }
}

#[test]
fn runs_teach_the_same_automaton() {
    let classes = [None, S].map(|example| Class { example, answers: vec![(Vec::new(), example.is_some())] });
    let runs = Runs { sides: vec![None], ..Runs::default() };
    let mut learner = Learner { runs, classes: classes.into(), applications: HashMap::new() };
    let s = || Tree::Value(S);
    let endless = [s(), s(), apply(s(), s()), s(), s()].into_iter().fold(s(), apply);
    while learner.correct(&endless, &[]) || learner.correct_rule() {}
    let text = learner.text();
    assert!(text.lines().eq(TEXT.lines()), "the table should be\n{text}");
}
