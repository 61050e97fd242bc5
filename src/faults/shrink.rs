//! Making a counterexample small.

use alloc::vec::Vec;

use super::cases::add_error;
use super::{Case, Oracle};
use crate::field::Field;

/// Simplifies `case` for as long as it `still_fails`: to the fewest errors and erasures, a message of
/// zeros and error values of 1. To stop early, answer `false` from then on.
///
/// ```
/// use keyeq::faults::{Aim, Cases, Oracle, shrink};
///
/// let code: keyeq::AnyCode = "rs:20,10".parse()?;
/// let case = Cases::new(&code, 1).aimed(Aim::Ends, 0).unwrap();
/// let small = shrink(&Oracle::new(&code), case, |case| case.errors().any(|position| position == 0));
/// assert_eq!((small.received[0], &small.received[1..]), (1, &[0; 19][..]));
/// # Ok::<(), keyeq::ParameterError>(())
/// ```
pub fn shrink(oracle: &Oracle, mut case: Case, mut still_fails: impl FnMut(&Case) -> bool) -> Case {
    let (code, frame, field) = (&oracle.code, &oracle.frame, oracle.grs.field());
    let Ok(answer) = oracle.answer(&case.received, &case.erasures) else { return case };
    case.sent = answer.unwrap_or(case.sent);
    if case.sent.len() != case.received.len() || oracle.check(&case.sent, &[]).is_err() {
        return case;
    }
    let clear_message = |case: &mut Case, position: usize| case.sent[position] = 0;
    let unmark = |case: &mut Case, position: usize| case.erasures.retain(|&erased| erased != position);
    let mend = |case: &mut Case, position: usize| case.received[position] = case.sent[position];
    let set_to_one = |case: &mut Case, position: usize| {
        mend(case, position);
        add_error(code, field, &mut case.received[position], 1);
    };
    // After the message has changed, the same errors go onto the new codeword.
    let reencode = |old: &Case, mut new: Case| {
        if new.sent != old.sent {
            new.sent = frame.encode(&frame.message_of(&new.sent).ok()?).ok()?;
            for (i, symbol) in new.received.iter_mut().enumerate() {
                add_error(
                    code,
                    field,
                    symbol,
                    field.sub(&code.element_of(new.sent[i]), &code.element_of(old.sent[i])),
                );
            }
        }
        Some(new)
    };
    // Applies `simplify` to all of `positions`, or else to halves, quarters and so on.
    let mut attempt = |case: &mut Case, positions: Vec<usize>, simplify: &dyn Fn(&mut Case, usize)| {
        let lens =
            core::iter::successors(Some(positions.len().max(1)), |&len| (len > 1).then(|| len.div_ceil(2)));
        for part in lens.flat_map(|len| positions.chunks(len)) {
            let mut simpler = case.clone();
            part.iter().for_each(|&position| simplify(&mut simpler, position));
            if let Some(simpler) =
                reencode(case, simpler).filter(|simpler| simpler != case && still_fails(simpler))
            {
                *case = simpler;
                if part.len() == positions.len() {
                    break;
                }
            }
        }
    };
    let changed =
        |case: &Case| Vec::from_iter((0..case.sent.len()).filter(|&i| case.sent[i] != case.received[i]));
    loop {
        let before = case.clone();
        attempt(
            &mut case,
            Vec::from_iter((0..before.sent.len() - frame.parity_len()).filter(|&i| before.sent[i] != 0)),
            &clear_message,
        );
        attempt(&mut case, before.erasures.clone(), &|case, position| {
            unmark(case, position);
            mend(case, position);
        });
        for simplify in [&mend as &dyn Fn(&mut Case, usize), &unmark] {
            let positions = changed(&case);
            attempt(&mut case, positions, simplify);
        }
        let positions = changed(&case);
        attempt(&mut case, positions, &|case, position| {
            if case.received[position] != case.sent[position] {
                set_to_one(case, position);
            }
        });
        if case == before {
            return case;
        }
    }
}
