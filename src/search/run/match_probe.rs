//! Lets a shard learn that another has a match, so that it stops.
//!
//! Without pruning, padded copies of that match soon reach every shard. With it they never do. So a
//! shard now and then searches all of some smaller sizes, which is little beside its own share.

use crate::model::options::Steps;
use crate::search::plan::Plan;
use crate::search::request::Request;
use crate::search::shard::Shard;
use crate::term::Size;

/// A probe takes only sizes with at most a 16th of the terms that the shard has of its next size.
const SHARE_TO_PROBE: u64 = 16;

/// Enough for every match that a first sweep finds without a run.
const FUEL: Steps = Steps(512);

/// The search to make before the shard begins `next`, each time that its share has grown fourfold.
pub(crate) fn before(plan: &Plan, next: Size) -> Option<Request> {
    let (request, earlier) = (&plan.request, || plan.sizes().take_while(|&size| size < next));
    let scale = |size| plan.share(size).checked_ilog(4);
    if request.shard == Shard::WHOLE || !plan.prunes() || earlier().map(scale).max()? >= scale(next) {
        return None;
    }
    let last = earlier().take_while(|&size| plan.total(size) <= plan.share(next) / SHARE_TO_PROBE).last()?;
    Some(Request {
        sizes: Some(plan.first_size()..=last),
        shard: Shard::WHOLE,
        fuel: request.fuel.min(FUEL),
        top: Some(1),
        list: None,
        also_list: Vec::new(),
        prove: false,
        settle: false,
        thorough: false,
        ..request.clone()
    })
}
