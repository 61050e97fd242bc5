//! The one block of a version 1-L QR code, read with a smudge and a misread byte.

use keyeq::AnyCode;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Byte mode (0100), the length, the text and a terminator, all four bits out of step; then padding.
    let text = b"keyeq";
    let fields = [&[0x04, text.len() as u8], &text[..], &[0]].concat();
    let data = fields.windows(2).map(|pair| pair[0] << 4 | pair[1] >> 4);
    let message: Vec<u8> = data.chain([0xec, 0x11].into_iter().cycle()).take(19).collect();

    let preset: AnyCode = "qr:n=26,k=19".parse()?;
    let code = preset.as_reed_solomon().ok_or("QR is a code on bytes")?;
    let mut block = code.encode(&message)?;

    // The scanner knows where the smudge is, but not that another byte is wrong.
    block[2..6].fill(0);
    block[20] ^= 0x81;
    let mut decoder = code.decoder();
    let report = decoder.decode(&mut block, &[2, 3, 4, 5])?;
    assert_eq!(block[..19], message);

    let read: String =
        block[1..].windows(2).take(text.len()).map(|pair| char::from(pair[0] << 4 | pair[1] >> 4)).collect();
    println!(
        "{read:?}: {} error, {} erasures, margin {}",
        report.errors(),
        report.erasures(),
        report.margin()
    );
    Ok(())
}
