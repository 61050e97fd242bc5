//! A 2 KiB NAND page in four steps, with the ecc that Linux's software BCH would store.

use keyeq::Bch;
use keyeq::field::Gf65536;

const STEP: usize = 512;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let code = Bch::builder(Gf65536::new(13)?, 8).message_bits(8 * STEP).erased_page_mask(true).build()?;

    // Three steps are programmed; the last is still erased, and so is its ecc.
    let (mut page, mut spare) = (vec![0xff; 4 * STEP], vec![0xff; 4 * code.ecc_len()]);
    for (data, ecc) in page.chunks_mut(STEP).zip(spare.chunks_mut(code.ecc_len())).take(3) {
        data.fill(b'k');
        code.encode_split(data, ecc)?;
    }
    let written = page.clone();
    page.iter_mut().step_by(97).for_each(|byte| *byte ^= 0x10);

    let mut decoder = code.decoder();
    for (step, (data, ecc)) in page.chunks_mut(STEP).zip(spare.chunks_mut(code.ecc_len())).enumerate() {
        let flips = decoder.decode_split(data, ecc, &[])?.errors();
        let state = if data.iter().all(|&byte| byte == 0xff) { "erased" } else { "programmed" };
        println!("step {step}: {state}, {flips} bit flips mended");
    }
    assert_eq!(page, written);
    Ok(())
}
