//! For each line of standard input, decodes the RS(255,223) words in the file that it names, with the library's fastest
//! call. Prints the seconds that took, and the errors that were mended.

use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut decoder = keyeq::ReedSolomon::new(255, 223)?.decoder();
    for path in std::io::stdin().lines() {
        let received = std::fs::read(path?)?;
        let (mut words, mut best, mut errors) = (received.clone(), f64::MAX, 0);
        for _ in 0..20 {
            words.copy_from_slice(&received);
            errors = 0;
            let start = Instant::now();
            decoder.decode_words(&mut words, &[], |_, outcome| {
                errors += outcome.map_or(0, |report| report.errors())
            })?;
            best = best.min(start.elapsed().as_secs_f64());
        }
        println!("{best} {errors}");
    }
    Ok(())
}
