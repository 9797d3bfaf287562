//! Huge input gives a result or a quick refusal.
