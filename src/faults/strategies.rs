//! `proptest` strategies for cases. `examples/proptest_a_crate.rs` tests another crate with them.
//!
//! ```
//! let code: keyeq::AnyCode = "rs:20,10".parse()?;
//! proptest::proptest!(|(case in keyeq::faults::strategies::cases(&code))| {
//!     assert_eq!(code.encode(&case.sent[..10])?, case.sent);
//! });
//! # Ok::<(), keyeq::ParameterError>(())
//! ```

use alloc::vec::Vec;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;

use super::{Aim, Case, Cases};
use crate::AnyCode;

/// Aimed cases and [`scattered`] ones, half and half.
pub fn cases(code: &AnyCode) -> impl Strategy<Value = Case> + use<> {
    scattered(code).boxed().prop_union(aimed(Cases::new(code, 0)).boxed())
}

/// Any of `cases`. They do not shrink here, since their structure is the point; [`shrink`](super::shrink()) can.
pub fn aimed(cases: Cases) -> impl Strategy<Value = Case> {
    any::<u64>().no_shrink().prop_map(move |index| cases.case(index))
}

/// Errors and erasures anywhere, within the radius and beyond. They shrink to fewer and simpler symbols.
pub fn scattered(code: &AnyCode) -> impl Strategy<Value = Case> + use<> {
    let (code, size) = (code.clone(), code.alphabet_size());
    // For each place: what is added to the symbol, and whether it is erased.
    let faults = btree_map(0..code.word_len(), (0..size, any::<bool>()), 0..=code.syndrome_count());
    (vec(0..size, code.message_len()), faults).prop_map(move |(message, faults)| {
        let sent = code.encode(&message).expect("the message fits the code");
        let (mut received, mut erasures) = (sent.clone(), Vec::new());
        for (position, (change, is_erased)) in faults {
            received[position] = ((u64::from(sent[position]) + u64::from(change)) % u64::from(size)) as u32;
            erasures.extend(is_erased.then_some(position));
        }
        let case = Case { aim: Aim::Within, sent, received, erasures };
        let is_within = 2 * case.errors().count() + case.erasures.len() <= code.syndrome_count();
        if is_within { case } else { Case { aim: Aim::Beyond, ..case } }
    })
}
