//! Goals as the walk takes them: the groups of a context, and a script.

use super::equation::Goal;
use super::unknowns::number;
use crate::compile::Program;
use crate::compile::script::{Cue, Script};
use crate::compile::space::unknown;
use crate::compile::word::{Group, Token, Word};
use crate::term::{Builder, Language, Name, Node, Term};

/// How many tokens of an equation's sides are compared, round by round. Most candidates fail on the
/// first, before their other holes have been filled.
const COMPARED: [u32; 3] = [1, 3, 12];

/// The tokens of the answers that show promise, if those are less than half of them.
const PROMISING_TOKENS: usize = 3;

/// The groups that follow the first of the context, the word of their root, and the script.
pub(in crate::search) fn compile(
    goals: &[Goal],
    links: usize,
    program: &Program,
) -> (Vec<Group>, Word, Script) {
    let (asked, equations): (Vec<&Goal>, Vec<&Goal>) = goals.iter().partition(|goal| goal.answer().is_some());
    let sides = asked.iter().chain(&equations).flat_map(|goal| goal.open_sides());
    let term = tuple(sides);
    let mut groups = vec![Group { function: Word::NONE, argument: Word::NONE }; term.pairs().len()];
    let root = program.compile(&term, &mut groups).expect("a goal's combinators have rules").root;
    let context_groups = groups.len() + 1;
    let moved = |word: Word| match word.is_opaque().then(|| number(Node::from_bits(word.0))).flatten() {
        Some(nth) => unknown(nth, context_groups, links),
        None => Word(word.0 + u32::from(word.pointee().is_some())),
    };
    let (root, mut sides) = (moved(root), Vec::new());
    for group in &mut groups {
        *group = Group { function: moved(group.function), argument: moved(group.argument) };
    }

    // What is left of the tuple without the equations holds all the questions.
    let mut questions = root;
    for _ in 0..2 * equations.len() {
        let group = groups[questions.pointee().expect("the tuple has every side").index() - 1];
        sides.insert(0, group.argument.as_shared());
        questions = group.function;
    }
    let mut script = Script::default();
    if !asked.is_empty() {
        let answers = tuple(asked.iter().map(|goal| &goal.right));
        let tokens = answers.heads().map(|(head, arguments)| Token { head: program.word(head), arguments });
        script.cues.extend([Cue::Begin(questions)].into_iter().chain(tokens.map(Cue::Expect)));
        // The first token is only the head of the tuple.
        script.heard = 3;
        script.promising = 2 + (script.cues.len() - 2).div_ceil(2).min(PROMISING_TOKENS) as u32;
    }
    for tokens in COMPARED.into_iter().filter(|_| !equations.is_empty()) {
        script.promising = script.cues.len() as u32;
        for &[left, right] in sides.as_chunks().0 {
            for start in [Cue::Begin(left), Cue::Answer(right)] {
                script.cues.extend([start].into_iter().chain((1..=tokens).rev().map(Cue::Fold)));
            }
            script.heard = if script.heard == 0 { script.cues.len() as u32 } else { script.heard };
        }
    }
    script.cues.push(Cue::End);
    (groups, root, script)
}

/// One term that holds all of `parts` in turn, as the arguments of a variable.
fn tuple<'a>(parts: impl Iterator<Item = &'a Term>) -> Term {
    let mut builder = Builder::default();
    let mut root = Node::variable(Name::letter(b't').expect("a letter"));
    let mut language = Language::Combinators;
    for part in parts {
        language = part.language();
        let part = builder.graft(part, |_, leaf| leaf);
        root = builder.apply(root, part);
    }
    builder.finish_as(language, root)
}
