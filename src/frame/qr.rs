//! The blocks of QR Code's 160 versions and levels (ISO/IEC 18004).

/// The codewords of a symbol are shared out as evenly as they can be, and the short blocks come first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Blocks {
    pub version: usize,
    pub level: char,
    pub count: usize,
    /// The blocks that have one data codeword less than the others.
    pub short_count: usize,
    pub long_len: usize,
    pub parity_len: usize,
}

const LEVELS: &str = "LMQH";

/// By version and level: the number of blocks, and the parity codewords in each.
#[rustfmt::skip]
const BLOCKS: [[(u8, u8); 4]; 40] = [
    [( 1,  7), ( 1, 10), ( 1, 13), ( 1, 17)], [( 1, 10), ( 1, 16), ( 1, 22), ( 1, 28)],
    [( 1, 15), ( 1, 26), ( 2, 18), ( 2, 22)], [( 1, 20), ( 2, 18), ( 2, 26), ( 4, 16)],
    [( 1, 26), ( 2, 24), ( 4, 18), ( 4, 22)], [( 2, 18), ( 4, 16), ( 4, 24), ( 4, 28)],
    [( 2, 20), ( 4, 18), ( 6, 18), ( 5, 26)], [( 2, 24), ( 4, 22), ( 6, 22), ( 6, 26)],
    [( 2, 30), ( 5, 22), ( 8, 20), ( 8, 24)], [( 4, 18), ( 5, 26), ( 8, 24), ( 8, 28)],
    [( 4, 20), ( 5, 30), ( 8, 28), (11, 24)], [( 4, 24), ( 8, 22), (10, 26), (11, 28)],
    [( 4, 26), ( 9, 22), (12, 24), (16, 22)], [( 4, 30), ( 9, 24), (16, 20), (16, 24)],
    [( 6, 22), (10, 24), (12, 30), (18, 24)], [( 6, 24), (10, 28), (17, 24), (16, 30)],
    [( 6, 28), (11, 28), (16, 28), (19, 28)], [( 6, 30), (13, 26), (18, 28), (21, 28)],
    [( 7, 28), (14, 26), (21, 26), (25, 26)], [( 8, 28), (16, 26), (20, 30), (25, 28)],
    [( 8, 28), (17, 26), (23, 28), (25, 30)], [( 9, 28), (17, 28), (23, 30), (34, 24)],
    [( 9, 30), (18, 28), (25, 30), (30, 30)], [(10, 30), (20, 28), (27, 30), (32, 30)],
    [(12, 26), (21, 28), (29, 30), (35, 30)], [(12, 28), (23, 28), (34, 28), (37, 30)],
    [(12, 30), (25, 28), (34, 30), (40, 30)], [(13, 30), (26, 28), (35, 30), (42, 30)],
    [(14, 30), (28, 28), (38, 30), (45, 30)], [(15, 30), (29, 28), (40, 30), (48, 30)],
    [(16, 30), (31, 28), (43, 30), (51, 30)], [(17, 30), (33, 28), (45, 30), (54, 30)],
    [(18, 30), (35, 28), (48, 30), (57, 30)], [(19, 30), (37, 28), (51, 30), (60, 30)],
    [(19, 30), (38, 28), (53, 30), (63, 30)], [(20, 30), (40, 28), (56, 30), (66, 30)],
    [(21, 30), (43, 28), (59, 30), (70, 30)], [(22, 30), (45, 28), (62, 30), (74, 30)],
    [(24, 30), (47, 28), (65, 30), (77, 30)], [(25, 30), (49, 28), (68, 30), (81, 30)],
];

impl Blocks {
    /// `None` unless the version is 1 to 40, and the level L, M, Q or H.
    pub fn new(version: usize, level: char) -> Option<Self> {
        let (count, parity_len) = BLOCKS.get(version.checked_sub(1)?)?[LEVELS.find(level)?];
        let (count, total) = (usize::from(count), codeword_count(version));
        let long_len = total.div_ceil(count);
        let short_count = count * long_len - total;
        Some(Self { version, level, count, short_count, long_len, parity_len: parity_len.into() })
    }
}

/// The modules that no pattern takes, in whole bytes.
fn codeword_count(version: usize) -> usize {
    let side = 17 + 4 * version;
    let (finders, format, timing) = (3 * 8 * 8, 2 * 15 + 1, 2 * (side - 16));
    let version_bits = if version >= 7 { 2 * 18 } else { 0 };
    // A square grid of 5 × 5 patterns, less three corners. Those on a timing line share five modules with it.
    let grid = version / 7 + 2;
    let alignment = if version >= 2 { 25 * (grid * grid - 3) - 5 * 2 * (grid - 2) } else { 0 };
    (side * side - finders - format - timing - version_bits - alignment) / 8
}

/// Whether some symbol has a block of `len` codewords, so many of them parity.
#[cfg(feature = "std")]
pub(crate) fn is_qr_block(len: usize, parity_len: usize) -> bool {
    let mut all =
        (1..=40).flat_map(|version| LEVELS.chars().filter_map(move |level| Blocks::new(version, level)));
    all.any(|blocks| {
        blocks.parity_len == parity_len
            && (blocks.long_len == len || (blocks.short_count > 0 && blocks.long_len == len + 1))
    })
}
