use keyeq::code::BitOrder;
use keyeq::faults::Rng;
use keyeq::field::{Backend, Gf65536};
use keyeq::{AnyCode, Bch, InputError, ParameterError, Solver};
use proptest::prelude::*;

use crate::support::{Trio, bytes, code, damage, seeded, symbols};

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_backend_mends_to_capacity(m in 3_u32..=16, t in prop_oneof![1_usize..18, 18_usize..70], k in 1_usize..9000, lsb: bool, mask: bool, first_root in prop_oneof![3 => Just(1_u64), 1 => 0_u64..9], seed: u64) {
        let field = Gf65536::new(m).unwrap();
        let t = t.min(((1 << m) - 2) / (2 * m as usize)).max(1);
        let k = 1 + k % ((1 << m) - 1 - 2 * m as usize * t).max(1);
        let order = if lsb { BitOrder::LsbFirst } else { BitOrder::MsbFirst };
        let mut rng = Rng::new(seed);
        let message = symbols(&mut rng, k, 2);
        let mut codewords = Vec::new();
        for backend in Backend::available() {
            let builder = Bch::builder(field.clone().with_backend(backend), t).message_bits(k).first_root(first_root);
            let code: AnyCode = builder.bit_order(order).erased_page_mask(mask).build().unwrap().into();
            codewords.push(code.encode(&message).unwrap());
            Trio::new(&code).exercise(&mut rng);
        }
        prop_assert!(codewords.iter().all(|codeword| *codeword == codewords[0]));
    }

    /// The decoder skips Chien's search and Forney's formula; the stages do neither.
    #[test]
    fn the_stages_agree_with_the_decoder(m in 4_u32..=9, t in 1_usize..4, errors in 0_usize..7, seed: u64) {
        let (code, mut rng) = (code(&format!("bch:m={m},t={t}")), Rng::new(seed));
        let sent = code.encode(&symbols(&mut rng, code.message_len(), 2)).unwrap();
        let (mut word, _) = damage(&code, &sent, errors, 0, &mut rng);
        let wide: Vec<u16> = word.iter().map(|&bit| bit as u16).collect();
        let folded = code.as_bch().unwrap().grs().syndromes(&wide).unwrap().fold_erasures(&[]).unwrap();
        let staged = folded.solve(Solver::Mills).and_then(|key| key.chien_search().forney().accept());
        let decoded = code.decoder().decode(&mut word, &[]).cloned();
        prop_assert_eq!(
            staged.map(|errata| Vec::from_iter(errata.iter().map(|e| e.position))).map_err(Into::into),
            decoded.map(|report| Vec::from_iter(report.corrections().iter().map(|c| c.position)))
        );
    }
}

#[test]
fn the_strongest_codes_work_without_their_tables() {
    for spec in ["bch:m=16,t=400,k=3000", "bch:m=8,t=127", "dvb-s2:n=58320"] {
        Trio::new(&code(spec)).exercise(&mut Rng::new(3));
    }
}

#[test]
fn generators_match_their_standards() {
    for (spec, generator) in [("qr-format", 0x537_u64), ("pocsag", 0x769), ("p25", 0xcd93_0bdd_3b2b)] {
        let bits = code(spec).as_bch().unwrap().generator();
        assert_eq!(bits.iter().rev().fold(0, |value, &bit| value << 1 | u64::from(bit)), generator);
    }
}

#[test]
fn pad_bits_are_outside_the_code() {
    let code = Bch::new(6, 5).unwrap();
    assert_eq!((code.parity_bits(), code.ecc_len()), (27, 4));
    let (mut message, mut ecc) = ([0xa5, 0xe0], [0; 4]);
    code.encode_bits(&message, 11, &mut ecc).unwrap();
    (message[1], ecc[3]) = (0xff, ecc[3] | 0x1f);
    let received = (message, ecc);
    assert_eq!(code.decoder().decode_bits(&mut message, 11, &mut ecc, &[]).unwrap().errors(), 0);
    assert_eq!((message, ecc), received);
}

#[test]
fn an_erased_page_with_flipped_bits_reads_as_erased() {
    let nand = code("linux-nand:k=4096,t=4");
    let nand = nand.as_bch().unwrap();
    let (mut page, mut ecc) = ([0xff; 512], [0xff; 7]);
    assert_eq!(nand.ecc(&page).unwrap(), ecc);
    (page[0], page[300], ecc[2]) = (0x7f, 0xf9, 0xef);
    assert_eq!(nand.decode_split(&mut page, &mut ecc).unwrap().errors(), 4);
    assert_eq!((page, ecc), ([0xff; 512], [0xff; 7]));
}

#[test]
fn bad_sizes_are_refused() {
    let code = Bch::new(8, 4).unwrap();
    assert_eq!(code.ecc(&bytes(&mut Rng::new(1), 28)), Err(InputError::MessageBits { bits: 224, max: 223 }));
    assert_eq!(code.encode_split(&[1], &mut [0; 3]), Err(InputError::EccLength { len: 3, expected: 4 }));
    assert_eq!(code.encode_bits(&[1, 2], 8, &mut [0; 4]), Err(InputError::BitCount { bits: 8, len: 2 }));
    assert_eq!(Bch::new(4, 8).unwrap_err(), ParameterError::BchStrength { m: 4, t: 8 });
    assert_eq!(Bch::new(4, 0).unwrap_err(), ParameterError::BchStrength { m: 4, t: 0 });
    let long = Bch::builder(Gf65536::new(12).unwrap(), 4).message_bits(4096).build();
    assert_eq!(long.unwrap_err(), ParameterError::BchLength { m: 12, t: 4, max_k: 4047, max_n: 4095 });
}
