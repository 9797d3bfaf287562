//! Orders groups that mention each other, so that each can be built after those it mentions.

use crate::syntax::error::Fault;

/// The offset of a mention in the text, and the group that it names.
pub(crate) type Mention = (usize, usize);

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Unseen,
    Open,
    Done,
}

/// `root` must reach every group. `start` gives where each is written, and `what` is what a mention is called.
pub(super) fn innermost_first(
    mentions: &[Vec<Mention>],
    root: usize,
    start: impl Fn(usize) -> usize,
    what: &str,
) -> Result<Vec<usize>, Fault> {
    let mut visits = vec![Visit::Unseen; mentions.len()];
    let mut order = Vec::new();
    let mut path = vec![(root, mentions[root].iter())];
    visits[root] = Visit::Open;
    while let Some((group, rest)) = path.last_mut() {
        let Some(&(offset, target)) = rest.next() else {
            visits[*group] = Visit::Done;
            order.push(*group);
            path.pop();
            continue;
        };
        match visits[target] {
            Visit::Done => {}
            Visit::Open => {
                return Err(Fault::new(offset, format!("this {what} makes a group contain itself")));
            }
            Visit::Unseen => {
                visits[target] = Visit::Open;
                path.push((target, mentions[target].iter()));
            }
        }
    }
    match visits.iter().position(|&visit| visit == Visit::Unseen) {
        Some(lost) => Err(Fault::new(start(lost), format!("no {what} leads from the root to this group"))),
        None => Ok(order),
    }
}
