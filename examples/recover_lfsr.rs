//! Recovers a 32-bit shift register from 64 bits of its output, and predicts the rest.

use keyeq::field::Gf256;
use keyeq::sequence::{OnlineBerlekampMassey, nth_term};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let states =
        std::iter::successors(Some(0xdead_beef_u32), |state| Some(state >> 1 ^ (0x8020_0003 * (state & 1))));
    let output: Vec<u8> = states.map(|state| state as u8 & 1).take(100_000).collect();

    let gf2 = Gf256::new(1)?;
    let mut listener = OnlineBerlekampMassey::new(gf2.clone());
    for &bit in &output[..64] {
        listener.push(bit)?;
    }
    let recurrence = listener.recurrence();
    let taps: Vec<usize> =
        (1..).zip(recurrence.taps()).filter(|&(_, &tap)| tap == 1).map(|(j, _)| j).collect();
    println!("length {}, taps at {taps:?}, unique: {}", recurrence.order(), recurrence.is_unique());

    for index in 99_900..100_000 {
        assert_eq!(nth_term(&gf2, &output, recurrence.taps(), index)?, output[index as usize]);
    }
    println!("bits 99,900 to 99,999 predicted without stepping through the ones before");
    Ok(())
}
