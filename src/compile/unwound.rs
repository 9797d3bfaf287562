//! A rule's body with its spine laid out, which spares the CPU building the spine's groups only to enter them.

use super::word::{Address, Group, Tag, Word};

const MOST_GROUPS: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct Unwound {
    pub head: Word,
    /// The words of the groups that are off the spine, and then the arguments of the head, last first.
    pub words: Vec<Word>,
    pub arguments: usize,
    /// How many groups the template has.
    pub groups: usize,
}

impl Unwound {
    /// From a template's root and its groups. `None` if they are many, or are no tree.
    pub(crate) fn new(root: Word, groups: &[Group]) -> Option<Self> {
        let nests =
            groups.iter().flat_map(|group| [group.function, group.argument]).filter(|it| it.is_nest());
        let nests: Vec<Word> = nests.take(2 * MOST_GROUPS).collect();
        if groups.len() > MOST_GROUPS || (1..nests.len()).any(|nth| nests[..nth].contains(&nests[nth])) {
            return None;
        }
        let (mut head, mut spine) = (root, Vec::new());
        while head.has_tag(Tag::Owned) {
            spine.push(head.address().index());
            head = groups[head.address().index()].function;
        }
        let placed = |word: Word| {
            let skipped = || spine.iter().filter(|&&at| at < word.address().index()).count() as u32;
            if word.is_nest() { word.with_address(Address(word.address().0 - skipped())) } else { word }
        };
        let others = groups.iter().enumerate().filter(|(at, _)| !spine.contains(at));
        let words = others.flat_map(|(_, group)| [group.function, group.argument]);
        let words = words.chain(spine.iter().map(|&at| groups[at].argument)).map(placed);
        Some(Self {
            head: placed(head),
            words: words.collect(),
            arguments: spine.len(),
            groups: groups.len(),
        })
    }
}
