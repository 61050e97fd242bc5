//! Puts the `fec` crate behind the line protocol:
//! `keyeq fuzz --code rs:255,223 -- target/release/examples/fec_adapter 32`, where 32 is n − k.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let parity_len: usize = std::env::args().nth(1).ok_or("give the number of parity symbols")?.parse()?;
    let mut encoder = fec::reed_solomon::Encoder::new(0x11d, 0, 1, parity_len);
    let mut decoder = fec::reed_solomon::Decoder::new(0x11d, 0, 1, parity_len);
    for line in std::io::stdin().lines() {
        let (mut word, mut erasures) = (Vec::<u8>::new(), Vec::new());
        for token in line?.split_whitespace() {
            erasures.extend(token.starts_with('?').then_some(word.len() as u8));
            word.push(token.trim_start_matches('?').parse()?);
        }
        // The crate gives back the message alone, so its parity is made afresh.
        let mut message = vec![0; word.len() - parity_len];
        if decoder.decode_with_erasures(&word, &erasures, &mut message).is_ok()
            && encoder.encode(&message, &mut word).is_ok()
        {
            println!("{}", Vec::from_iter(word.iter().map(u8::to_string)).join(" "));
        } else {
            println!("uncorrectable");
        }
    }
    Ok(())
}
