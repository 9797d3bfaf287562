//! Seeded random Core programs. They are built by type, so that most of them have a value.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

const LIBRARY: &str = "\
take n xs = if (n <= 0) nil (case xs of <1> -> nil; <2> y ys -> cons y (take (n - 1) ys));
map f xs = case xs of <1> -> Pack{1,0}; <2> y ys -> Pack{2,2} (f y) (map f ys);
foldr f z xs = case xs of <2> y ys -> f y (foldr f z ys); <1> -> z;
from n = cons n (from (n + 1));
";

/// In these forms a `$` and its letter stand for a new expression: see [`Generator::fill`].
#[rustfmt::skip]
const FAILURES: &[&str] = &[
    "($N / 0)", "($N % ($N * 0))", "(9223372036854775807 + 1)", "(negate (-9223372036854775808))",
    "(case $L of <3> -> $N)", "(if Pack{3,0} $N $N)", "(case $B of <1> x -> x; <2> x -> x)",
    "(cons $N $L & $B)", "($N $N)", "($L $N)", "($L + 1 / 0)", "($N < $F)", "(if $N $N $N)",
    "(case $F of <1> -> $N)", "(letrec x = $N + x in x)", "(letrec x = I y; y = x $N in y)",
];

#[rustfmt::skip]
const NUMBERS: &[&str] = &[
    "($N + $N)", "($N - $N)", "($N * $N)", "($N / $N)", "($N % $N)", "($N + $N - $N)", "(negate $N)",
    "(foldr (\\a b. $F a - b) $N $L)",
];

#[rustfmt::skip]
const TRUTHS: &[&str] = &[
    "($N < $N)", "($N <= $N)", "($N == $N)", "($N ~= $N)", "($N /= $N)", "($N >= $N)", "($N > $N)",
    "($B & $B)", "($B | $B)",
];

#[rustfmt::skip]
const LISTS: &[&str] = &[
    "(cons $N $L)", "(Pack{2,2} $N $L)", "(map $F $L)", "(foldr Pack{2,2} $L $L)", "(take 4 (from $N))",
];

#[rustfmt::skip]
const DETOURS: &[&str] = &[
    "(K $W $E)", "(K1 $E $W)", "(S K $E $W)", "(twice I $W)", "(I if $B $W $W)", "(compose (if $B $W) I $W)",
];

#[derive(Clone, Debug, PartialEq)]
enum Type {
    Number,
    Truth,
    List,
    /// `Pack{0,1} number`, `Pack{7,3} list function truth` or `Pack{65535,2} tree tree`.
    Tree,
    Function(Box<Type>, Box<Type>),
}

fn function(parameters: &[Type], result: Type) -> Type {
    parameters.iter().rev().fold(result, |to, from| Type::Function(Box::new(from.clone()), Box::new(to)))
}

fn on_numbers() -> Type {
    function(&[Type::Number], Type::Number)
}

/// Endless texts of well-formed programs whose `main` takes one integer.
pub fn random_core_programs(seed: u64) -> impl Iterator<Item = String> {
    let mut generator = Generator { random: Pcg64Mcg::seed_from_u64(seed), scope: Vec::new(), names: 0 };
    std::iter::repeat_with(move || generator.program())
}

struct Generator {
    random: Pcg64Mcg,
    /// Atoms that may be used here: names, and calls that bound a recursion or a cyclic list.
    scope: Vec<(String, Type)>,
    names: u32,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn any_type(&mut self) -> Type {
        match self.below(12) {
            0 => function(&[self.any_type()], self.any_type()),
            1 => on_numbers(),
            2 => Type::Truth,
            3 => Type::Tree,
            4 | 5 => Type::List,
            _ => Type::Number,
        }
    }

    fn program(&mut self) -> String {
        self.scope = Vec::new();
        self.names = 0;
        let (mut text, mut uses) = (LIBRARY.to_owned(), Vec::new());
        for _ in 0..=self.below(5) {
            let parameters: Vec<_> = (0..self.below(5)).map(|_| self.any_type()).collect();
            let (name, result) = (self.name(), self.any_type());
            let (atom, definition) = if self.below(3) == 0 {
                self.recursion(&name, &parameters, &result, " =", 3)
            } else {
                (name.clone(), self.abstraction(&parameters, " =", &result, 3))
            };
            uses.push((atom.clone(), parameters.clone()));
            self.scope.push((atom, function(&parameters, result)));
            text += &format!("{name}{definition};\n");
        }
        self.scope.push(("input".to_owned(), Type::Number));
        let result = self.any_type();
        let mut body = self.atom(&result, 4);
        // Laziness would leave most definitions unused, so most results also hold a call of each.
        if self.below(4) > 0 {
            let calls: Vec<_> = uses.iter().map(|(head, types)| self.applied(head, types, 1)).collect();
            body = format!("Pack{{9,{}}} {body} {}", calls.len() + 1, calls.join(" "));
        }
        format!("{text}main input = {body}\n")
    }

    /// New variables of these types, `separator`, and a body that may use them.
    fn abstraction(&mut self, types: &[Type], separator: &str, result: &Type, depth: u32) -> String {
        let variables: Vec<_> = types.iter().map(|it| (self.name(), it.clone())).collect();
        let names: String = variables.iter().map(|(name, _)| format!(" {name}")).collect();
        format!("{names}{separator} {}", self.within(&variables, result, depth))
    }

    fn within(&mut self, atoms: &[(String, Type)], wanted: &Type, depth: u32) -> String {
        self.scope.extend_from_slice(atoms);
        let text = self.atom(wanted, depth);
        self.scope.truncate(self.scope.len() - atoms.len());
        text
    }

    /// A call that starts the countdown of the function `name`, and the abstraction that defines it.
    fn recursion(
        &mut self,
        name: &str,
        types: &[Type],
        result: &Type,
        separator: &str,
        depth: u32,
    ) -> (String, String) {
        let (counter, outer) = (self.name(), self.scope.len());
        let mut names = format!(" {counter}");
        self.scope.push((counter.clone(), Type::Number));
        for it in types {
            let variable = self.name();
            names += &format!(" {variable}");
            self.scope.push((variable, it.clone()));
        }
        let base = self.atom(result, depth.min(1));
        let arguments: String = types.iter().map(|it| format!(" {}", self.atom(it, depth.min(1)))).collect();
        let call = format!("({name} ({counter} - 1){arguments})");
        let again = match self.below(3) {
            0 => call,
            1 if *result == Type::Number => format!("({} + {call})", self.atom(result, 1)),
            1 if *result == Type::List => format!("(cons {} {call})", self.atom(&Type::Number, 1)),
            _ => self.within(&[(call, result.clone())], result, depth),
        };
        self.scope.truncate(outer);
        (
            format!("({name} {})", self.below(9)),
            format!("{names}{separator} if ({counter} <= 0) {base} {again}"),
        )
    }

    /// An expression that can be an argument as it stands.
    fn atom(&mut self, wanted: &Type, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            let used = if self.below(4) > 0 { self.call(wanted, None) } else { None };
            return used.unwrap_or_else(|| self.constant(wanted));
        };
        if self.below(150) == 0 {
            return self.fill("$E", wanted, depth);
        }
        match self.below(20) {
            0..6 => self.call(wanted, Some(depth)).unwrap_or_else(|| self.construction(wanted, depth)),
            6..12 => self.construction(wanted, depth),
            12 | 13 => self.case(wanted, depth),
            14 | 15 => self.binding(wanted, depth),
            16 => self.fill("(if $B $W $W)", wanted, depth),
            17 => {
                let types: Vec<_> = (0..=self.below(3)).map(|_| self.any_type()).collect();
                let head = self.atom(&function(&types, wanted.clone()), depth);
                self.applied(&head, &types, depth)
            }
            _ => {
                let form = self.pick(DETOURS);
                self.fill(form, wanted, depth)
            }
        }
    }

    fn applied(&mut self, head: &str, types: &[Type], depth: u32) -> String {
        types.iter().fold(format!("({head}"), |text, it| text + " " + &self.atom(it, depth)) + ")"
    }

    /// Something in scope, with as many arguments as give it the wanted type; with none if there is no `depth`.
    fn call(&mut self, wanted: &Type, depth: Option<u32>) -> Option<String> {
        let mut fitting = Vec::new();
        for (atom, whole) in &self.scope {
            let (mut rest, mut types) = (whole, Vec::new());
            while let (Type::Function(from, to), true) = (rest, rest != wanted && depth.is_some()) {
                types.push((**from).clone());
                rest = to;
            }
            fitting.extend((rest == wanted).then(|| (atom.clone(), types)));
        }
        let last = fitting.len().checked_sub(1)?;
        // The larger of two draws favours what was bound last.
        let (atom, types) = fitting.swap_remove(self.below(last + 1).max(self.below(last + 1)));
        Some(if types.is_empty() { atom } else { self.applied(&atom, &types, depth?) })
    }

    fn constant(&mut self, wanted: &Type) -> String {
        match wanted {
            Type::Number => {
                let size = if self.below(6) == 0 {
                    1i128 << self.pick(&[27, 28, 31, 32, 55, 56, 62, 63])
                } else {
                    5
                };
                let near = (size + self.random.random_range(-4..=4)) * self.pick(&[1, 1, -1]);
                let number = near.clamp(i64::MIN.into(), i64::MAX.into());
                if number < 0 { format!("({number})") } else { number.to_string() }
            }
            Type::Truth => self.pick(&["Pack{1,0}", "Pack{2,0}"]).to_owned(),
            Type::List => self.pick(&["nil", "Pack{1,0}", "(cons 0 nil)", "(take 3 (from 1))"]).to_owned(),
            Type::Tree => self.fill("(Pack{0,1} $N)", wanted, 0),
            Type::Function(..) => self.construction(wanted, 0),
        }
    }

    /// An expression whose outermost part is particular to its type.
    fn construction(&mut self, wanted: &Type, depth: u32) -> String {
        let forms: &[&str] = match wanted {
            Type::Number => NUMBERS,
            Type::Truth => TRUTHS,
            Type::List => LISTS,
            Type::Tree => &["(Pack{0,1} $N)", "(Pack{7,3} $L $F $B)", "(Pack{65535,2} $W $W)"],
            Type::Function(..) if depth > 0 && *wanted == on_numbers() && self.below(2) == 0 => {
                &["negate", "(twice $F)", "(compose $F $F)", "(if $B $N)", "(K $N)"]
            }
            Type::Function(from, to) if **from == Type::List && **to == Type::List && self.below(2) == 0 => {
                &["(Pack{2,2} $N)", "(cons $N)", "(map $F)"]
            }
            Type::Function(from, to) if **from == Type::Number && **to == Type::Tree => &["Pack{0,1}"],
            Type::Function(from, to) => {
                let (mut types, mut result) = (vec![(**from).clone()], &**to);
                while let (Type::Function(from, to), 1..) = (result, self.below(3)) {
                    types.push((**from).clone());
                    result = to;
                }
                return format!("(\\{})", self.abstraction(&types, ".", result, depth));
            }
        };
        let form = self.pick(forms);
        self.fill(form, wanted, depth)
    }

    /// Replaces `$N` with a number, `$B` a truth value, `$L` a list, `$F` a function on numbers, `$E` a
    /// failure, and `$W` the wanted type.
    fn fill(&mut self, form: &str, wanted: &Type, depth: u32) -> String {
        let mut parts = form.split('$');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (letter, rest) = part.split_at(1);
            text += &match letter {
                "N" => self.atom(&Type::Number, depth),
                "B" => self.atom(&Type::Truth, depth),
                "L" => self.atom(&Type::List, depth),
                "F" => self.atom(&on_numbers(), depth),
                "E" => {
                    let failure = self.pick(FAILURES);
                    self.fill(failure, wanted, 0)
                }
                _ => self.atom(wanted, depth),
            };
            text += rest;
        }
        text
    }

    fn case(&mut self, wanted: &Type, depth: u32) -> String {
        let (subject, mut constructors) = match self.below(4) {
            0 => (Type::Truth, vec![(1, vec![]), (2, vec![])]),
            1 => {
                let mixed = vec![Type::List, on_numbers(), Type::Truth];
                (Type::Tree, vec![(0, vec![Type::Number]), (7, mixed), (65535, vec![Type::Tree; 2])])
            }
            _ => (Type::List, vec![(1, vec![]), (2, vec![Type::Number, Type::List])]),
        };
        constructors.rotate_left(self.below(2));
        let alternatives: Vec<_> = (constructors.iter())
            .map(|(tag, fields)| format!("<{tag}>{}", self.abstraction(fields, " ->", wanted, depth)))
            .collect();
        format!("(case {} of {})", self.atom(&subject, depth), alternatives.join("; "))
    }

    fn binding(&mut self, wanted: &Type, depth: u32) -> String {
        let (first, second) = (self.name(), self.name());
        let (one, other) = (self.any_type(), self.any_type());
        let both = vec![(first.clone(), one.clone()), (second.clone(), other.clone())];
        let (bindings, atoms) = match self.below(6) {
            0 => {
                let cycle =
                    format!("letrec {first} = cons $N {second}; {second} = Pack{{2,2}} $N (map $F {first})");
                let knot = format!("letrec {first} = Pack{{2,2}} $N {second}; {second} = cons $N {first}");
                let form = self.pick(&[cycle, knot]);
                (self.fill(&form, wanted, depth), vec![(format!("(take 5 {first})"), Type::List)])
            }
            1 => {
                let (call, definition) =
                    self.recursion(&first, std::slice::from_ref(&one), wanted, ".", depth);
                (format!("letrec {first} = \\{definition}"), vec![(call, function(&[one], wanted.clone()))])
            }
            2 => {
                // The first uses the second, and now and then the second uses either.
                let visible = if self.below(8) == 0 { &both[..] } else { &[] };
                let (early, late) =
                    (self.within(&both[1..], &one, depth), self.within(visible, &other, depth));
                (format!("letrec {first} = {early}; {second} = {late}"), both)
            }
            3 => (
                format!("let {first} = {}; {second} = {}", self.atom(&one, depth), self.atom(&other, depth)),
                both,
            ),
            _ => (format!("let {first} = {}", self.atom(&one, depth)), vec![(first, one)]),
        };
        format!("({bindings} in {})", self.within(&atoms, wanted, depth))
    }
}
