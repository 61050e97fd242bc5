use std::io::{ErrorKind, Read, Write};

use keyeq::InputError;
use keyeq::code::{BlockError, DecodingReader, EncodingWriter};
use keyeq::faults::{Channel, Rng};

use crate::support::{bytes, code};

#[test]
fn streams_of_any_length_survive_full_damage() {
    for spec in ["rs:255,223", "rs:n=40,k=30,m=16", "bch:m=10,t=5,k=805,order=lsb"] {
        let (code, mut rng) = (code(spec), Rng::new(1));
        let layout = code.layout().unwrap();
        for len in [0, 2, 2 * layout.message_bytes, 2 * layout.message_bytes + 2, 200_000] {
            let data = bytes(&mut rng, len);
            let mut writer = EncodingWriter::new(&code, Vec::new()).unwrap();
            for piece in data.chunks(7001) {
                writer.write_all(piece).and_then(|()| writer.flush()).unwrap();
            }
            let mut stored = writer.finish().unwrap();
            let (blocks, errors) = (len.div_ceil(layout.message_bytes), code.syndrome_count() / 2);
            assert_eq!(stored.len(), len + blocks * layout.parity_bytes);
            for block in stored.chunks_mut(layout.block_bytes()) {
                Channel::errors(errors).damage_block(&code, block, &mut rng).unwrap();
            }
            let (mut reader, mut read) =
                (DecodingReader::new(code.decoder(), &stored[..]).unwrap(), Vec::new());
            reader.read_to_end(&mut read).unwrap();
            assert!(read == data, "{spec}, {len} bytes");
            assert_eq!(reader.correction_count(), (blocks * errors) as u64);
        }
    }
}

#[test]
fn a_lost_block_is_an_error_and_reading_goes_on() {
    let (code, mut stored) = (code("rs:20,10"), Vec::new());
    code.encode_blocks(b"first ten,second ten, the rest", &mut stored).unwrap();
    stored[20..29].fill(0);
    let (mut reader, mut text) = (DecodingReader::new(code.decoder(), &stored[..]).unwrap(), Vec::new());
    let error = reader.read_to_end(&mut text).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidData);
    assert_eq!(error.downcast::<BlockError>().unwrap().block, 1);
    reader.read_to_end(&mut text).unwrap();
    assert_eq!(text, b"first ten,, the rest");
}

#[test]
fn bytes_outside_a_small_alphabet_are_erasures() {
    let (code, mut block) = (code("rs:n=9,k=5,m=4"), Vec::new());
    assert_eq!(
        code.encode_blocks(&[1, 16], &mut block),
        Err(InputError::Symbol { position: 1, value: 16, size: 16 })
    );
    code.encode_blocks(&[0, 1, 2, 3, 4], &mut block).unwrap();
    let sent = block.clone();
    block[..3].fill(0xff);
    let report = code.decoder().decode_block(&mut block, &[]).unwrap().clone();
    assert_eq!(
        Vec::from_iter(report.corrections().iter().map(|c| (c.old, c.new))),
        [(255, 0), (255, 1), (255, 2)]
    );
    assert_eq!(block, sent);
}

#[test]
fn a_write_outside_the_alphabet_is_refused_and_the_stream_goes_on() {
    let code = code("rs:n=7,k=3,m=3");
    let mut writer = EncodingWriter::new(&code, Vec::new()).unwrap();
    assert!(
        writer.write_all(&[1]).is_ok()
            && writer.write_all(&[2, 8]).is_err()
            && writer.write_all(&[2, 3]).is_ok()
    );
    assert!(writer.finish().unwrap().into_iter().map(u32::from).eq(code.encode(&[1, 2, 3]).unwrap()));
}

#[test]
fn blocks_encoded_in_bulk_are_those_encoded_one_by_one() {
    for spec in ["rs:255,223", "rs:18,1", "rs:100,77", "rs:60,44", "rs:60,27", "rs:n=31,k=11,m=5", "ccsds"] {
        let code = code(spec);
        let symbols = crate::support::symbols(
            &mut keyeq::faults::Rng::new(1),
            19 * code.message_len() + 1,
            code.alphabet_size(),
        );
        let mut writer = EncodingWriter::new(&code, Vec::new()).unwrap();
        writer.write_all(&Vec::from_iter(symbols.iter().map(|&symbol| symbol as u8))).unwrap();
        let one_by_one = symbols.chunks(code.message_len()).flat_map(|message| code.encode(message).unwrap());
        assert!(writer.finish().unwrap().into_iter().map(u32::from).eq(one_by_one), "{spec}");
    }
}

/// Gives a few bytes to a call, and fails once it is asked for more than it has.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        if self.0.is_empty() { Err(ErrorKind::WouldBlock.into()) } else { self.0.read(&mut out[..7]) }
    }
}

#[test]
fn a_block_is_delivered_as_soon_as_it_has_arrived() {
    let (code, mut stored) = (code("rs:20,10"), Vec::new());
    code.encode_blocks(b"first ten,second ten, the rest", &mut stored).unwrap();
    stored[25] ^= 1;
    let (mut reader, mut text) =
        (DecodingReader::new(code.decoder(), Trickle(&stored[..45])).unwrap(), [0; 20]);
    reader.read_exact(&mut text).unwrap();
    assert_eq!((&text, reader.correction_count()), (b"first ten,second ten", 1));
    assert_eq!(reader.read(&mut text).unwrap_err().kind(), ErrorKind::WouldBlock);
}
