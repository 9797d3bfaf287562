//! Makes a stream program one combinator term, which reads its input and writes its output as it reduces.
//!
//! A lambda term is translated, since a closure would keep all the input that it can see alive.

use super::fuse::fused;
use super::inline::inlined;
use crate::model::options::{Options, Strategy, Target};
use crate::syntax::translation::Basis;
use crate::syntax::translation::abstraction::abstracted;
use crate::syntax::translation::translate::translate;
use crate::syntax::translation::untranslatable::Untranslatable;
use crate::term::{Builder, Builtin, Fused, Io, Language, Name, Node, Port, Term};

/// Walks the list that it is applied to. Each loop is a function `g` of itself, run as `g g`.
fn writer(io: Io) -> &'static str {
    match io {
        // g l = l true count (flush (g (l false)))
        Io::Lazyk => r"`\`11 \\ ``` 1 \\2 c `f ``22 `1 \\1",
        // g l = l (\h t _. h zero one (flush (g t))) end
        Io::Bits => r"`\`11 \\ `` 1 \\\ ```3zo `f ``552 e",
        // The same, with each byte written by b l k = l (\h t _. h zero one (b t k)) k
        Io::Bytes => r"`\`11 \\ `` 1 \\\ `` `\`11 \\\ ``2 \\\ ```3zo ```6624 1  3 `f ``552 e",
    }
}

/// The options with which the term of [`stream_program`] runs.
pub(crate) fn stream_options(io: Io, options: &Options) -> Options {
    Options {
        io: Some(io),
        rules: Fused::rules(),
        cells: Default::default(),
        target: Target::Normal,
        keep_results: false,
        prove: false,
        ..options.clone()
    }
}

pub(crate) fn stream_program(source: &Term, io: Io, options: &Options) -> Result<Term, Untranslatable> {
    // Any basis gets rid of the user's rules, and the fuser undoes most of what this one adds.
    let basis = (!options.rules.0.is_empty()).then_some(Basis::Ski);
    let optimises = options.strategy == Strategy::Lazy;
    let shorter = (optimises && source.language().has_binders()).then(|| inlined(source)).flatten();
    let program =
        translate(shorter.as_ref().unwrap_or(source), &options.rules, Language::Combinators, basis)?;
    if let Some(effect) = program.effects().next() {
        return Err(Untranslatable::Effect(effect));
    }
    if let Some(variable) = program.variables().next() {
        return Err(Untranslatable::Open(variable));
    }
    let mut lambda = Builder::default();
    let root = lambda.spelt(writer(io), |leaf| {
        Node::port(match leaf {
            b'c' => Port::Count,
            b'z' | b'o' => Port::Digit(leaf == b'o'),
            b'f' => Port::Flush,
            _ => Port::End,
        })
    });
    let mut out = Builder::default();
    let [writer, program] = [&abstracted(&lambda.finish_as(Language::Lambda, root))?, &program]
        .map(|term| out.graft(term, |_, leaf| leaf));
    let body = out.group(&[Node::builtin(Builtin::B), writer, program]);
    let body = out.finish_reached(body);
    let body = if optimises { fused(&body) } else { body };
    let mut out = Builder::default();
    let body = out.graft(&body, |_, leaf| leaf);
    // The input is in a group, so that its readers share it and each symbol is read once.
    let input = out.apply(Node::builtin(Builtin::I), Node::port(Port::Input(0)));
    let spare = Node::variable(Name::letter(b'x').expect("it is a letter"));
    let root = out.group(&[&[body, input][..], &[spare; Port::SPARE_ARGUMENTS]].concat());
    Ok(out.finish(root))
}
