//! Python's `b'…'`, and a string with `\x` escapes.

use alloc::vec::Vec;

/// The bytes of the literal whose opening quote starts `text`, and what follows it; or what is wrong with it.
pub fn read(text: &str) -> Result<(Vec<u8>, &str), &'static str> {
    let (source, mut bytes, mut at) = (text.as_bytes(), Vec::new(), 1);
    loop {
        let byte = *source.get(at).ok_or("has no closing quote on its line")?;
        at += 1;
        match byte {
            _ if byte == source[0] => return Ok((bytes, &text[at..])),
            b'\\' => {
                let (value, len) =
                    escape(&source[at..]).ok_or("has a backslash that starts no escape such as \\x7f")?;
                bytes.push(value);
                at += len;
            }
            0x80.. => {
                return Err("has a character outside ASCII, which could be several bytes; write it as \\xNN");
            }
            _ => bytes.push(byte),
        }
    }
}

/// The byte that the text after a backslash stands for, and how much of it that takes.
fn escape(text: &[u8]) -> Option<(u8, usize)> {
    let number = |digits: &[u8], radix: u32| {
        let value = digits
            .iter()
            .try_fold(0, |value, &digit| Some(value * radix + char::from(digit).to_digit(radix)?));
        u8::try_from(value?).ok()
    };
    let byte = match *text.first()? {
        b'x' => return Some((number(text.get(1..3)?, 16)?, 3)),
        b'0'..=b'7' => {
            let len = text.iter().take(3).take_while(|digit| matches!(digit, b'0'..=b'7')).count();
            return Some((number(&text[..len], 8)?, len));
        }
        b'a' => 0x07,
        b'b' => 0x08,
        b't' => b'\t',
        b'n' => b'\n',
        b'v' => 0x0b,
        b'f' => 0x0c,
        b'r' => b'\r',
        same @ (b'\\' | b'\'' | b'"') => same,
        _ => return None,
    };
    Some((byte, 1))
}
