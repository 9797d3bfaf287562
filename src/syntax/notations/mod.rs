//! One file a notation, and what several of them share.

pub(super) mod bcl;
mod binders;
pub(super) mod bits;
pub(super) mod blc;
pub(super) mod cl;
pub(crate) mod cl_plain;
pub(super) mod debruijn;
pub(super) mod groups;
pub(super) mod krivine;
pub(super) mod lambda;
pub(super) mod lazyk;
mod order;
pub(super) mod render;
pub(super) mod skq;
pub(super) mod tape;
