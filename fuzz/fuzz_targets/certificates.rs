//! Any bytes as a file of certificates: each line holds or is refused.

#![no_main]

use std::io::Cursor;

use warpler::check::{self, Remark};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut refused = 0;
    let summary = check::file("fuzz", Cursor::new(bytes.to_vec()), None, |_, remark| match remark {
        Remark::Refused(refusal) => refused += u64::from(!refusal.to_string().is_empty()),
        Remark::Rules(rules) => drop(rules.to_string()),
        _ => {}
    });
    if let Ok(summary) = summary {
        assert_eq!(summary.refused, refused, "each refusal is told, with a cause");
    }
});
