//! Codes, layouts and damage drawn at random, and inputs that are no code. `benches/identify.rs` takes many more.

use keyeq::Frame;
use keyeq::faults::{Channel, Rng};
use keyeq::identify::{Finding, Samples};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    ReedSolomonWords,
    ReedSolomonStream,
    /// Of symbols that take two bytes.
    WideStream,
    BchWords,
    BchStream,
    NandDump,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Damage {
    None,
    /// Up to t errors in half of the words.
    Half,
    /// One to three in every word, which leave two checks to spare; under a mask, twice over.
    All,
}

pub struct Draw {
    pub spec: String,
    pub samples: Samples,
    /// Blocks as sent and as received.
    blocks: Vec<[Vec<u8>; 2]>,
}

fn between(rng: &mut Rng, least: usize, most: usize) -> usize {
    least + rng.below((most - least + 1) as u64) as usize
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[between(rng, 0, choices.len() - 1)]
}

/// Tries until there is such a code.
fn valid(rng: &mut Rng, mut spec: impl FnMut(&mut Rng) -> String) -> String {
    std::iter::repeat_with(|| spec(rng)).find(|spec| spec.parse::<Frame>().is_ok()).unwrap()
}

fn mask(rng: &mut Rng, spec: &str) -> String {
    let frame: Frame = spec.parse().unwrap();
    let len =
        if frame.code().is_bch() { frame.code().layout() } else { frame.layout() }.unwrap().parity_bytes;
    format!(",xor={}", String::from_iter(symbols(rng, &frame, len).iter().map(|byte| format!("{byte:02x}"))))
}

/// `len` bytes of symbols.
fn symbols(rng: &mut Rng, frame: &Frame, len: usize) -> Vec<u8> {
    match frame.code().alphabet_size() {
        2 => (0..len).map(|_| rng.below(256) as u8).collect(),
        size @ ..=256 => (0..len).map(|_| rng.below(size.into()) as u8).collect(),
        size => (0..len / 2).flat_map(|_| (rng.below(size.into()) as u16).to_be_bytes()).collect(),
    }
}

fn reed_solomon(rng: &mut Rng, damage: Damage, degrees: [usize; 2]) -> String {
    let m =
        if rng.chance(0.4) { 8.clamp(degrees[0], degrees[1]) } else { between(rng, degrees[0], degrees[1]) };
    let (order, is_dual) = ((1 << m) - 1, m == 8 && rng.chance(0.1));
    let is_masked = rng.chance(0.2) && (damage != Damage::All || m > 3);
    let least_parity = if damage != Damage::All { 2 } else { 4 + 2 * usize::from(is_masked) };
    let field = match between(rng, 0, 3) {
        _ if is_dual => "poly=0x187,basis=dual".into(),
        0 => format!("m={m}"),
        kind => valid(rng, |rng| {
            let alpha = if kind == 1 { between(rng, 2, order) } else { 2 };
            format!("rs:3,1,poly={},alpha={alpha}", between(rng, order + 2, 2 * order + 1))
        })[7..]
            .to_string(),
    };
    let (has_gap, has_step) = (damage != Damage::All && rng.chance(0.15), rng.chance(0.4));
    let spec = valid(rng, |rng| {
        let n = if rng.chance(0.3) && m <= 8 {
            order
        } else {
            between(rng, (least_parity + 3).max(7), order.min(600))
        };
        let k = n - between(rng, least_parity, (n / 2).clamp(least_parity, 40));
        let first = if rng.chance(0.5) { between(rng, 0, 1) } else { between(rng, 0, order - 1) };
        let step = if has_step { between(rng, 1, order - 1) } else { 1 };
        let depth = if rng.chance(0.25) { between(rng, 2, 16) } else { 1 };
        let gap = if has_gap { between(rng, 1, (k / 2).min(k - 3)) } else { 0 };
        format!("rs:{n},{k},{field},fcr={first},step={step},interleave={depth},gap={gap}")
    });
    if is_masked { spec.clone() + &mask(rng, &spec) } else { spec }
}

fn bch(rng: &mut Rng, is_page: bool, most_degree: usize) -> String {
    let (page, spare) =
        pick(rng, &[(512, 16), (2048, 64), (2048, 128), (4096, 128), (4096, 224), (8192, 448)]);
    let step = pick(rng, &[512, 512, 1024]).min(page);
    let m = if is_page {
        (8 * step as u32).ilog2() as usize + between(rng, 1, 2)
    } else {
        between(rng, 5, most_degree)
    };
    let field = match rng.chance(0.5) {
        true => format!("bch:t=1,m={m}"),
        false => valid(rng, |rng| format!("bch:t=1,poly={}", between(rng, 1 << m, (2 << m) - 1))),
    };
    let order = pick(rng, &["", "", ",order=lsb", ",nibbles=swapped", ",order=lsb,nibbles=swapped"]);
    let spec = valid(rng, |rng| {
        let t = between(rng, 1, if is_page { 48 } else { (1 << (m - 4)).clamp(3, 32) });
        let code = format!("bch:t={t},{}{order}", &field[8..]);
        if is_page {
            let at =
                if rng.chance(0.5) { format!(",ecc-at={}", between(rng, 0, spare)) } else { String::new() };
            return format!("{code},k={},page={page},spare={spare}{at}", 8 * step);
        }
        let most = (1_usize << m).min(1 << 14) / 8;
        format!(
            "{code},k={}",
            8 * if rng.chance(0.5) { most / 2 } else { between(rng, (most / 4).max(2), most) }
        )
    });
    match between(rng, 0, 3) {
        0 => spec + ",mask=erased-page",
        1 => spec.clone() + &mask(rng, &spec),
        _ => spec,
    }
}

impl Draw {
    /// 24 blocks, or 64 where a word has under 16 bits of parity, over a field of at most `most_degree` bits. Words may be written backwards; a stream of bytes may end
    /// in a shortened block; and a dump has erased pages, and may have other data in its spare.
    pub fn new(rng: &mut Rng, kind: Kind, damage: Damage, most_degree: usize) -> Self {
        let spec = match kind {
            Kind::ReedSolomonWords => reed_solomon(rng, damage, [3, most_degree]),
            Kind::ReedSolomonStream => reed_solomon(rng, damage, [3, most_degree.min(8)]),
            Kind::WideStream => reed_solomon(rng, damage, [9, most_degree]),
            _ => bch(rng, kind == Kind::NandDump, most_degree),
        };
        let frame: Frame = spec.parse().unwrap();
        let (layout, radius) = (frame.layout().unwrap(), frame.syndrome_count() / 2);
        let has_metadata = kind == Kind::NandDump && rng.chance(0.25);
        let mut blocks = Vec::new();
        let parity_bits = frame.code().parity_len() as u32 * frame.code().alphabet_size().ilog2();
        for index in 0..if parity_bits < 16 { 64 } else { 24 } {
            let mut sent = Vec::new();
            frame.encode_blocks(&symbols(rng, &frame, layout.message_bytes), &mut sent).unwrap();
            if has_metadata {
                Self::add_metadata(rng, &frame, &mut sent);
            }
            if kind == Kind::NandDump && rng.chance(0.2) {
                sent.fill(0xff);
            }
            let errors = match damage {
                Damage::Half if index % 2 == 0 => between(rng, 1, radius),
                Damage::All => {
                    between(rng, 1, ((radius - 1) / (1 + usize::from(spec.contains("xor")))).min(3))
                }
                _ => 0,
            };
            let mut received = sent.clone();
            Channel::errors(errors).damage_frame_block(&frame, &mut received, rng).unwrap();
            blocks.push([sent, received]);
        }
        if kind == Kind::ReedSolomonWords && layout.symbol_bytes == 1 && frame.gap() == 0 && rng.chance(0.15)
        {
            blocks.iter_mut().flatten().for_each(|block| block.reverse());
        }
        let received = blocks.iter().map(|[_, received]| received);
        let samples = match kind {
            Kind::ReedSolomonWords => {
                Samples::from_words(received.map(|block| frame.symbols_of(block).unwrap()))
            }
            Kind::BchWords => Samples::from_words(
                received.map(|block| Vec::from_iter(block.iter().map(|&byte| u32::from(byte)))),
            ),
            _ => {
                let mut stream = Vec::from_iter(received.flatten().copied());
                if kind != Kind::NandDump && layout.symbol_bytes == 1 && rng.chance(0.5) {
                    let len = between(rng, 1, layout.message_bytes);
                    frame.encode_blocks(&symbols(rng, &frame, len), &mut stream).unwrap();
                }
                Samples::from_bytes(&stream)
            }
        };
        Self { spec, samples, blocks }
    }

    /// Random bytes where the spare has no ecc, but for the two that mark a bad block.
    fn add_metadata(rng: &mut Rng, frame: &Frame, page: &mut [u8]) {
        let (spec, data) = (frame.to_string(), frame.layout().unwrap().message_bytes);
        let start: usize = spec.split("ecc-at=").nth(1).unwrap().split(',').next().unwrap().parse().unwrap();
        let ecc = start..start + frame.word_count() * frame.code().layout().unwrap().parity_bytes;
        (2..page.len() - data)
            .filter(|at| !ecc.contains(at))
            .for_each(|at| page[data + at] = rng.below(256) as u8);
    }

    /// Whether the code found has the sizes of the one drawn, and mends every block to what was sent.
    pub fn is_solved_by(&self, finding: &Finding) -> bool {
        let (drawn, found) = (self.spec.parse::<Frame>().unwrap(), finding.frame());
        let mends = |[sent, received]: &[Vec<u8>; 2]| {
            let (mut block, mut is_decoded) = (received.clone(), false);
            found
                .decoder()
                .decode_blocks(&mut block, &[], |_, outcome| is_decoded = outcome.is_ok())
                .unwrap();
            is_decoded && block == *sent
        };
        drawn.layout() == found.layout()
            && drawn.word_count() == found.word_count()
            && self.blocks.iter().all(mends)
    }
}

pub const NO_CODE_KINDS: usize = 8;

/// Rows that are no code: noise of any width, counters, prose, one word repeated or shifted, numbered records, sparse and periodic data.
pub fn no_code(rng: &mut Rng, kind: usize, most_len: usize) -> Vec<Vec<u32>> {
    const PROSE: &str = include_str!("../../../LICENSE-APACHE");
    let (len, count) = (between(rng, 7, most_len), between(rng, 1, 40));
    let size = 1 << pick(rng, &[1, 3, 4, 5, 6, 7, 8, 8, 8]);
    let mut noise = |len: usize| Vec::from_iter((0..len).map(|_| rng.below(size) as u32));
    let (first, mut rows) = (noise(len), Vec::from_iter((0..count).map(|_| noise(len))));
    let (start, period, width) =
        (between(rng, 0, PROSE.len() / 2), between(rng, 1, len / 3), between(rng, 1, 4));
    for (index, row) in rows.iter_mut().enumerate() {
        match kind {
            0 => {}
            1 => {
                *row =
                    (0..len).map(|at| ((start + (index * len + at) * width) % size as usize) as u32).collect()
            }
            2 => *row = PROSE.bytes().cycle().skip(start + index * len).take(len).map(u32::from).collect(),
            3 => {
                row.clone_from(&first);
                row[between(rng, 0, len - 1)] ^= u32::from(rng.chance(0.5));
            }
            4 => {
                *row = (0..len)
                    .map(|at| if at < period + 2 { first[at] } else { 0 })
                    .cycle()
                    .skip(index)
                    .take(len)
                    .collect()
            }
            5 => {
                *row = format!("{:07} record {}", start + index, rng.below(10))
                    .bytes()
                    .chain([b' '; 600])
                    .take(len)
                    .map(u32::from)
                    .collect()
            }
            6 => row.iter_mut().for_each(|symbol| *symbol *= u32::from(rng.chance(0.05 * width as f64))),
            _ if width == 1 => *row = (0..len).map(|at| row[at % period]).collect(),
            _ => *row = (0..len).map(|at| row[at / width]).collect(),
        }
    }
    rows
}
