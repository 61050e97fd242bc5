//! Amid scattered damage the next dirty columns will be wanted too, so those of bytes are decoded in batches.

use alloc::vec::Vec;
use core::any::Any;
use core::ops::Range;

use super::residuals::Residuals;
use crate::field::{Element, Gf2m, Gf256};
use crate::pipeline::{Batch, Erratum, Grs, Settings, Workspace};

pub struct Lookahead<'a> {
    grs: &'a Grs<Gf256>,
    settings: Settings,
    batch: Batch,
    space: Workspace<u8>,
    /// The column in each lane, ascending.
    columns: Vec<usize>,
    words: Vec<u8>,
}

impl<'a> Lookahead<'a> {
    /// `None` if batches do not serve this code or solver.
    pub fn new<W: Element>(grs: &'a Grs<Gf2m<W>>, settings: Settings) -> Option<Self> {
        let grs = (grs as &dyn Any).downcast_ref().filter(|grs| Batch::pays(grs, settings, Batch::LEN))?;
        let (batch, space) = (Batch::new(grs, None), Workspace::new(grs));
        Some(Self { grs, settings, batch, space, columns: Vec::new(), words: Vec::new() })
    }

    /// The errata of the first of `columns`, which is dirty, if it lies within the radius.
    pub fn decode<W: Element>(
        &mut self,
        residuals: &Residuals<'_, W>,
        columns: Range<usize>,
    ) -> Option<&[Erratum<u8>]> {
        let lane = self.columns.binary_search(&columns.start).unwrap_or_else(|_| {
            self.start(residuals, columns);
            0
        });
        self.batch.finish(self.grs, self.settings, lane, &mut self.space).ok()?;
        Some(&self.space.errata)
    }

    fn start<W: Element>(&mut self, residuals: &Residuals<'_, W>, mut columns: Range<usize>) {
        self.columns.clear();
        self.words.clear();
        while self.columns.len() < Batch::LEN
            && let Some(column) = residuals.first_dirty(columns.clone())
        {
            self.columns.push(column);
            self.words.extend(residuals.column(column).map(|element| element.index() as u8));
            columns.start = column + 1;
        }
        self.batch.start(self.grs, &self.words, self.grs.syndrome_count);
    }
}
