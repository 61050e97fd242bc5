//! The order of the search, and when it ends.
//!
//! A cut is one way to take a reading apart into words, and has a cost: −log2 of how likely it is. So has each method.
//! Every pair of them is a task, and tasks run in the order of work·2^cost (Levin's search), until a code is found or
//! the budget is spent. Work is estimated in nanoseconds, and not measured, so that the answer does not depend on the
//! machine.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::{Duration, Instant};
use std::vec::Vec;

use super::finding::{Finding, Limit, NotFound};
use super::judge::Judge;
use super::samples::{Reading, Samples, Source};
use super::{bch, reed_solomon};

const BUDGET: f64 = 30e9;
/// After a find, the search goes on for this and a quarter of what it has spent, in case of a better one.
const AFTERTHOUGHT: f64 = 30e6;

#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub reading: usize,
    /// In symbols.
    pub block_len: usize,
    pub cost: f64,
    pub layout: Layout,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    ReedSolomon(reed_solomon::Layout),
    Bch(bch::Layout),
}

struct Search<'a> {
    judge: Judge<'a>,
    cuts: Vec<Cut>,
    reed_solomon: reed_solomon::Methods,
    bch: bch::Methods,
}

/// A cut's index and a method's, behind the bits of their priority, which order as the number does.
type Task = Reverse<(u64, usize, usize)>;

impl Search<'_> {
    /// The cost and the work of each method, or `None` where it does not apply.
    fn estimates(&self, cut: &Cut) -> Vec<Option<(f64, f64)>> {
        let reading = &self.judge.readings[cut.reading];
        match cut.layout {
            Layout::ReedSolomon(layout) => self.reed_solomon.estimates(layout, cut.block_len, reading),
            Layout::Bch(layout) => self.bch.estimates(layout, cut.block_len, reading),
        }
    }

    /// The task of cut `index` that comes next after `last`.
    fn next_task(&self, index: usize, last: Option<Task>) -> Option<Task> {
        let cut = &self.cuts[index];
        let task = |(method, estimate): (usize, Option<(f64, f64)>)| {
            estimate.map(|(cost, work)| Reverse(((work * (cut.cost + cost).exp2()).to_bits(), index, method)))
        };
        self.estimates(cut)
            .into_iter()
            .enumerate()
            .filter_map(task)
            .filter(|task| last.is_none_or(|last| *task < last))
            .max()
    }

    fn work_of(&self, Reverse((_, index, method)): Task) -> f64 {
        self.estimates(&self.cuts[index])[method].map_or(0.0, |(_, work)| work)
    }

    fn run_method(&mut self, cut: &Cut, method: usize) {
        match cut.layout {
            Layout::ReedSolomon(layout) => self.reed_solomon.run(method, layout, cut, &mut self.judge),
            Layout::Bch(layout) => self.bch.run(method, layout, cut, &mut self.judge),
        }
    }

    /// Several codewords end to end, or interleaved, are one codeword of a weaker code. So a find may be a coarse view
    /// of the true one, which has shorter blocks, more words in each, or more roots.
    fn refine(&mut self, coarse: Cut, method: usize) {
        let is_finer = |cut: &&Cut| {
            let has_finer_words = match (coarse.layout, cut.layout) {
                (Layout::ReedSolomon(coarse), Layout::ReedSolomon(own)) => {
                    own.degree == coarse.degree && own.depth % coarse.depth == 0
                }
                (coarse, own) => coarse == own,
            };
            cut.reading == coarse.reading && coarse.block_len.is_multiple_of(cut.block_len) && has_finer_words
        };
        self.judge.forget_refusals();
        self.reed_solomon.only =
            self.judge.best.as_ref().and_then(|best| best.finding.frame().code().field().field_polynomial());
        for cut in Vec::from_iter(self.cuts.iter().filter(is_finer).copied()) {
            let methods = if matches!(cut.layout, Layout::ReedSolomon(_)) {
                self.reed_solomon.akin_to(method)
            } else {
                self.bch.akin_to(method)
            };
            methods.into_iter().for_each(|method| self.run_method(&cut, method));
        }
        self.reed_solomon.only = None;
    }
}

pub fn run(samples: &Samples, watch: &dyn Fn(f64)) -> Result<Finding, NotFound> {
    let joined = |reading: &Reading| Reading { source: reading.source.joined(), ..reading.clone() };
    let joined = samples.block_len.map(|_| Vec::from_iter(samples.readings.iter().map(joined)));
    let readings = joined.as_ref().unwrap_or(&samples.readings);
    let judge = Judge::new(readings);
    let cuts = cuts_of(readings, samples.block_len);
    let is_blind = samples.block_len.is_none()
        && readings.iter().any(|reading| matches!(reading.source, Source::Stream(_)));
    let mut search =
        Search { judge, cuts, reed_solomon: reed_solomon::Methods::new(), bch: bch::Methods::new() };

    let mut tasks =
        BinaryHeap::from_iter((0..search.cuts.len()).filter_map(|index| search.next_task(index, None)));
    let start = Instant::now();
    let mut end = BUDGET;
    let mut limit = None;
    while let Some(task @ Reverse((_, index, method))) = tasks.pop() {
        let (cut, merit, work) = (search.cuts[index], search.judge.merit(), search.work_of(task));
        let is_late = start.elapsed() + Duration::from_nanos(work as u64) > samples.time_limit;
        if search.judge.spent + work > end || is_late {
            limit = limit.max(Some(if is_late { Limit::Time } else { Limit::Budget }));
            if search.judge.spent > 0.9 * end || start.elapsed() > samples.time_limit {
                break;
            }
            continue;
        }
        search.judge.spent += work;
        search.run_method(&cut, method);
        if search.judge.merit() != merit {
            search.refine(cut, method);
            end = end.min(1.25 * search.judge.spent + AFTERTHOUGHT);
        }
        watch((search.judge.spent / BUDGET).min(1.0));
        tasks.extend(search.next_task(index, Some(task)));
    }
    let not_found = |limit| NotFound::new(readings, &search.cuts, is_blind, limit, search.judge.lead);
    let Some(best) = &search.judge.best else { return Err(not_found(limit)) };
    // A code that explains less is not the answer either.
    match search.judge.census(best).unexplained(best.finding.code()) {
        Some(unexplained) => Err(not_found(None).with_unexplained(unexplained)),
        None => Ok(best.finding.clone()),
    }
}

/// With costs whose chances add up to at most 1.
fn cuts_of(readings: &[Reading], given_len: Option<usize>) -> Vec<Cut> {
    let mut cuts = Vec::new();
    for (index, reading) in readings.iter().enumerate() {
        let known_len = match &reading.source {
            Source::Stream(stream) => {
                given_len.map(|len| if len.is_multiple_of(stream.width) { len / stream.width } else { 0 })
            }
            rows => rows.row_len(),
        };
        let mut add = |block_len, cost, layout| cuts.push(Cut { reading: index, block_len, cost, layout });
        if known_len != Some(0) && !reading.source.symbols().is_empty() {
            reed_solomon::add_cuts(reading, known_len, &mut |len, cost, layout| {
                add(len, cost, Layout::ReedSolomon(layout))
            });
            bch::add_cuts(reading, known_len, &mut |len, cost, layout| add(len, cost, Layout::Bch(layout)));
        }
    }
    let total = cuts.iter().map(|cut| (-cut.cost).exp2()).sum::<f64>().log2();
    cuts.iter_mut().for_each(|cut| cut.cost += total);
    cuts
}
