//! Where the ecc of a NAND page might lie. Bytes of the spare that are the same in every page are no ecc, so it most likely
//! fills a stretch between those. Any other place is left to a scan.

use std::{vec, vec::Vec};

use super::Layout;
use crate::identify::samples::Source;

/// The data bytes of chips' pages, and the spare bytes that they come with.
const SIZES: [(usize, &[usize]); 7] = [
    (256, &[8]),
    (512, &[16]),
    (1024, &[32]),
    (2048, &[64, 112, 128, 256]),
    (4096, &[128, 208, 218, 224, 232, 256]),
    (8192, &[256, 376, 436, 448, 512, 576, 640, 744, 1024]),
    (16_384, &[1024, 1216, 1280, 1536, 1664, 1872, 2048, 2208]),
];
/// In bytes, each with its cost.
const STEPS: [(usize, f64); 6] = [(512, 1.0), (1024, 1.5), (256, 4.0), (2048, 4.0), (128, 6.0), (4096, 6.0)];

/// In bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Page {
    pub data: usize,
    pub step: usize,
    pub ecc_at: usize,
    /// Of one step.
    pub ecc_len: usize,
}

impl Page {
    /// The data and ecc of step `index`.
    pub fn word(&self, page: &[u16], index: usize) -> Vec<u16> {
        [
            &page[index * self.step..][..self.step],
            &page[self.data + self.ecc_at + index * self.ecc_len..][..self.ecc_len],
        ]
        .concat()
    }
}

pub fn is_usual(data: usize, spare: usize) -> bool {
    SIZES.iter().any(|(usual, spares)| *usual == data && spares.contains(&spare))
}

/// `add` takes the length of a page with its spare, a cost, and a layout.
pub fn add_cuts(source: &Source, known_len: Option<usize>, add: &mut dyn FnMut(usize, f64, Layout)) {
    let mut sizes = Vec::new();
    match (known_len, source) {
        (Some(len), _) if (129..=1 << 16).contains(&len) => sizes.push((1 << (len - 1).ilog2(), len, 1.0)),
        (None, Source::Stream(stream)) => {
            for (data, len) in
                SIZES.iter().flat_map(|(data, spares)| spares.iter().map(move |spare| (*data, data + spare)))
            {
                sizes.push((
                    data,
                    len,
                    stream.len.map_or(4.0, |all| if all.is_multiple_of(len as u64) { 1.0 } else { 7.0 }),
                ));
            }
        }
        _ => {}
    }
    for (data, len, cost) in sizes {
        let pages = Vec::from_iter(source.blocks(len, 16).into_iter().filter(|page| page.len() == len));
        if !pages.is_empty() && 4 * (len - data) <= data {
            let is_constant = Vec::from_iter((data..len).map(|column| is_constant(&pages, column)));
            // A bad block is marked at the start of the spare, or in a small page at its sixth byte.
            let is_marked = pages.len() >= 4 && (is_constant[0] || is_constant.get(5) == Some(&true));
            let cost = cost + if is_marked { -4.0 } else { 1.0 };
            add_layouts(data, &is_constant, pages.len(), &mut |own, layout| add(len, cost + own, layout));
        }
    }
}

pub fn is_constant(blocks: &[&[u16]], column: usize) -> bool {
    let share = |value: u16| {
        blocks.iter().filter(|block| block[column] == value).count() as f64 / blocks.len() as f64
    };
    share(0xff) >= 0.75
        || (blocks.len() >= 4 && blocks.iter().take(3).any(|block| share(block[column]) >= 0.8))
}

fn add_layouts(data: usize, is_constant: &[bool], page_count: usize, add: &mut dyn FnMut(f64, Layout)) {
    let (spare, mut constant_before) = (is_constant.len(), vec![0]);
    is_constant.iter().for_each(|&column| {
        constant_before.push(constant_before[constant_before.len() - 1] + usize::from(column))
    });
    for (step, step_cost) in STEPS.into_iter().filter(|(step, _)| *step <= data) {
        let steps = data / step;
        add(step_cost + 1.0, Layout::AnyEcc { data, step });
        for ecc_len in 2..=spare / steps {
            let len = steps * ecc_len;
            for ecc_at in 0..=spare - len {
                let starts = ecc_at == 0 || is_constant[ecc_at - 1];
                let ends = ecc_at + len == spare || is_constant[ecc_at + len];
                // The last byte of each ecc may be nearly all padding.
                let constant = constant_before[ecc_at + len] - constant_before[ecc_at];
                let place_cost = match (starts, ends) {
                    _ if constant > steps => continue,
                    (true, true) => 1.0 + constant as f64 / 2.0,
                    // A scan needs several pages.
                    (true, false) | (false, true) if page_count < 6 => 7.0,
                    _ => continue,
                };
                add(step_cost + place_cost, Layout::Page(Page { data, step, ecc_at, ecc_len }));
            }
        }
    }
}
