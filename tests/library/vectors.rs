//! Codewords from other implementations; see `vectors/make.py`.

use keyeq::code::TextFormat;

use crate::support::code;

#[test]
fn codewords_match_galois_reedsolo_and_linux() {
    let files = [include_str!("../../vectors/reed_solomon.txt"), include_str!("../../vectors/bch.txt")];
    let lines: Vec<_> = files.iter().flat_map(|file| file.lines().skip(1)).collect();
    assert_eq!(lines.len(), 35);
    for line in lines {
        let [spec, format, text] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let code = code(spec);
        if format == "raw" {
            let stream: Vec<u8> =
                TextFormat::Hex.parse(text, 256).unwrap().symbols.iter().map(|&byte| byte as u8).collect();
            let layout = code.layout().unwrap();
            let data: Vec<u8> = stream
                .chunks(layout.block_bytes())
                .flat_map(|block| &block[..block.len() - layout.parity_bytes])
                .copied()
                .collect();
            let mut ours = Vec::new();
            code.encode_blocks(&data, &mut ours).unwrap();
            assert_eq!(ours, stream, "{spec}");
        } else {
            let format = if format == "dec" { TextFormat::Dec } else { TextFormat::Bits };
            let word = format.parse(text, code.alphabet_size()).unwrap().symbols;
            assert_eq!(code.encode(&word[..code.message_len()]).unwrap(), word, "{spec}");
        }
    }
}
