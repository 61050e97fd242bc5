//! Counting the damage in each codeword, from the bytes alone.

/// The data as the code sees it: shards of one length, end to end. Each column of symbols is a codeword.
pub struct Stream {
    /// Of each byte.
    states: Vec<State>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    Sound,
    /// It is right, but in a block that fails its checksum.
    Doubted,
    Wrong,
    /// It is in a block that is not all there.
    Lost,
}

/// The checks that the worst codeword needs, in each of the two ways to mend it.
#[derive(Clone, Copy, Default)]
pub struct Need {
    /// One for each symbol in doubt.
    pub by_erasing: usize,
    /// 2e + f.
    pub by_locating: usize,
}

/// Which bytes of a shard make one symbol.
#[derive(Clone, Copy)]
pub enum Symbols {
    Bytes,
    Words,
    /// Each 64 bytes hold 32 low bytes and then 32 high ones. They are erased together.
    SplitWords,
}

impl Stream {
    pub fn new() -> Self {
        Self { states: Vec::new() }
    }

    /// Appends a file that has a checksum for each `block_len` bytes.
    pub fn push(&mut self, original: &[u8], found: &[u8], block_len: usize) {
        let mut found_blocks = found.chunks(block_len);
        for block in original.chunks(block_len) {
            match found_blocks.next().and_then(|found| found.get(..block.len())) {
                Some(found) if found != block => {
                    let state = |(old, new)| if old == new { State::Doubted } else { State::Wrong };
                    self.states.extend(block.iter().zip(found).map(state));
                }
                Some(_) => self.states.resize(self.states.len() + block.len(), State::Sound),
                None => self.states.resize(self.states.len() + block.len(), State::Lost),
            }
        }
    }

    /// Appends bytes that are taken for wrong, whatever they are.
    pub fn push_wrong(&mut self, len: usize) {
        self.states.resize(self.states.len() + len, State::Wrong);
    }

    /// Fills the last block up. If that is in doubt or lost, so is its padding.
    pub fn pad(&mut self, block_len: usize) {
        let padding = match self.states.last() {
            Some(State::Wrong) => State::Doubted,
            last => last.copied().unwrap_or(State::Sound),
        };
        self.states.resize(self.states.len().next_multiple_of(block_len), padding);
    }

    pub fn need(&self, shard_len: usize, symbols: Symbols) -> Need {
        let (cell_len, symbols_in_cell) = match symbols {
            Symbols::Bytes => (1, 1),
            Symbols::Words => (2, 1),
            Symbols::SplitWords => (64, 32),
        };
        let mut needs = vec![Need::default(); shard_len / cell_len * symbols_in_cell];
        for shard in self.states.chunks(shard_len.max(1)) {
            for (cell, needs) in shard.chunks(cell_len).zip(needs.chunks_mut(symbols_in_cell)) {
                let worst = *cell.iter().max().unwrap();
                if worst == State::Sound {
                    continue;
                }
                for (symbol, need) in needs.iter_mut().enumerate() {
                    let mut bytes = cell.iter().skip(symbol).step_by(symbols_in_cell);
                    let is_wrong = bytes.any(|&state| state == State::Wrong);
                    need.by_erasing += 1;
                    need.by_locating += if worst == State::Lost { 1 } else { 2 * usize::from(is_wrong) };
                }
            }
        }
        Need {
            by_erasing: needs.iter().map(|need| need.by_erasing).max().unwrap_or(0),
            by_locating: needs.iter().map(|need| need.by_locating).max().unwrap_or(0),
        }
    }
}
