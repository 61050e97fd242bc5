//! `keyeq corrupt`

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use keyeq::code::{Notation, Part, WrittenWord};
use keyeq::faults::{Channel, Fault, FaultKind, Rng, Transmission};
use serde_json::json;

use crate::plumbing::input::Input;
use crate::plumbing::lines::InputWords;
use crate::plumbing::options::{Words, parse_probability, parse_size, seed_or_random};
use crate::plumbing::output::Output;
use crate::plumbing::terminal::{count, note};
use crate::plumbing::{Status, batches};

/// Damage codewords, or any file, on purpose
///
/// Options combine, in the order listed. In raw format the first group works on each word's symbols
/// and the second on the stream's bytes; in text the second works on each line. A frame has several words.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("damage").required(true).multiple(true), after_help = "\
Examples:
  keyeq encode FILE | keyeq corrupt --errors 16 --seed 1 | keyeq decode | cmp - FILE
  keyeq corrupt --burst 64K --rate 0.0001 --log damage.json photo.jpg -o damaged.jpg")]
pub struct Args {
    #[command(flatten)]
    words: Words,
    /// Repeat an earlier run's damage [default: random, and printed]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Write what was done, as JSON
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Write the erased offsets, for `decode --erasures @FILE`
    #[arg(long, value_name = "FILE", requires = "erasures")]
    erasure_list: Option<PathBuf>,
    /// Allow OUT to be the input
    #[arg(long)]
    force: bool,

    /// Change exactly E symbols in each word
    #[arg(long, value_name = "E", group = "damage", help_heading = "Damage to each word")]
    errors: Option<usize>,
    /// Erase exactly F other symbols in each word
    #[arg(long, value_name = "F", group = "damage", help_heading = "Damage to each word")]
    erasures: Option<usize>,
    /// The probability that an erased symbol keeps its value
    #[arg(long, value_name = "P", requires = "erasures", value_parser = parse_probability, help_heading = "Damage to each word")]
    intact: Option<f64>,
    /// Change each symbol with probability P
    #[arg(long, value_name = "P", group = "damage", value_parser = parse_probability, help_heading = "Damage to each word")]
    rate: Option<f64>,
    /// Flip each bit with probability P
    #[arg(long, value_name = "P", group = "damage", value_parser = parse_probability, help_heading = "Damage to each word")]
    bit_rate: Option<f64>,

    #[command(flatten)]
    stream: StreamDamage,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Damage to the stream", group = clap::ArgGroup::new("placed").multiple(true))]
struct StreamDamage {
    /// Change every one of LEN bytes in a row
    #[arg(long, value_name = "LEN", groups = ["damage", "placed"], value_parser = parse_size)]
    burst: Option<u64>,
    /// Make the burst zeros
    #[arg(long, requires = "burst")]
    zeros: bool,
    /// Bursty noise: the probabilities of entering and leaving the bad state, and each state's error rate
    #[arg(long, value_name = "IN,OUT[,BAD[,GOOD]]", group = "damage", value_parser = parse_gilbert_elliott)]
    gilbert_elliott: Option<Channel>,
    /// Zero each sector with probability P
    #[arg(long, value_name = "P", group = "damage", value_parser = parse_probability)]
    sectors: Option<f64>,
    /// The length of a sector
    #[arg(long, value_name = "LEN", default_value = "4096", requires = "sectors", value_parser = parse_size)]
    sector_size: u64,
    /// Remove LEN bytes
    #[arg(long, value_name = "LEN", groups = ["damage", "placed"], value_parser = parse_size)]
    delete: Option<u64>,
    /// Insert LEN random bytes
    #[arg(long, value_name = "LEN", groups = ["damage", "placed"], value_parser = parse_size)]
    insert: Option<u64>,
    /// Where the burst, deletion or insertion starts [default: random]
    #[arg(long, value_name = "OFFSET", requires = "placed", value_parser = parse_size)]
    at: Option<u64>,
}

fn parse_gilbert_elliott(text: &str) -> Result<Channel, String> {
    let numbers = text.split(',').map(parse_probability).collect::<Result<Vec<_>, _>>()?;
    let [to_bad, to_good, ref rates @ ..] = numbers[..] else {
        return Err("give at least IN,OUT, as in 0.001,0.1".into());
    };
    if rates.len() > 2 {
        return Err("give at most four probabilities".into());
    }
    let (bad_rate, good_rate) = (rates.first().copied().unwrap_or(0.5), rates.get(1).copied().unwrap_or(0.0));
    Ok(Channel::GilbertElliott { to_bad, to_good, bad_rate, good_rate })
}

impl StreamDamage {
    fn channels(&self) -> Vec<Channel> {
        let at = self.at;
        let channels = [
            self.burst.map(|len| Channel::Burst { len, at, zeros: self.zeros }),
            self.gilbert_elliott,
            self.sectors.map(|rate| Channel::LostSectors { len: self.sector_size, rate }),
            self.delete.map(|len| Channel::Delete { len, at }),
            self.insert.map(|len| Channel::Insert { len, at }),
        ];
        channels.into_iter().flatten().collect()
    }
}

impl Args {
    pub fn run(self) -> Result<Status> {
        let (input, mut output) =
            self.words.open_even_in_place(&[self.log.as_deref(), self.erasure_list.as_deref()])?;
        if self.words.overwrites(&input) && !self.force {
            bail!("{} is also the output; add --force to damage it in place", input.name);
        }
        let seed = seed_or_random(self.seed);
        let mut log = Log {
            json: output.side_output(self.log.as_deref())?,
            erasures: output.side_output(self.erasure_list.as_deref())?,
            faults: 0,
        };
        if let Some(json) = &mut log.json {
            json.write(format!("{{\"seed\":{seed},\"faults\":[").as_bytes())?;
        }
        match self.words.notation() {
            None => self.raw(input, &mut output, &Rng::new(seed), &mut log)?,
            Some(notation) => self.text(input, &mut output, &notation, &Rng::new(seed), &mut log)?,
        }
        log.json.as_mut().map_or(Ok(()), |json| json.line("\n]}"))?;
        Output::finish_together([Some(output), log.json, log.erasures].into_iter().flatten())?;
        note(format_args!("injected {} with --seed {seed}", count(log.faults, "fault")));
        Ok(Status::Done)
    }

    fn word_channels(&self) -> Vec<Channel> {
        let exact = self.errors.or(self.erasures).map(|_| Channel::Exact {
            errors: self.errors.unwrap_or(0),
            erasures: self.erasures.unwrap_or(0),
            intact: self.intact.unwrap_or(0.0),
        });
        [exact, self.rate.map(Channel::SymbolRate), self.bit_rate.map(Channel::BitRate)]
            .into_iter()
            .flatten()
            .collect()
    }

    fn raw(&self, mut input: Input, output: &mut Output, rng: &Rng, log: &mut Log) -> Result<()> {
        let (frame, layout, name) = (&self.words.frame, self.words.layout()?, input.name.clone());
        let code = frame.code();
        if code.is_bch() && self.erasures.is_some() {
            bail!("raw erasures are whole bytes, and a BCH symbol is a bit; use --format bits");
        }
        let (word_channels, mut transmissions) = (self.word_channels(), self.transmissions(&mut input, rng)?);
        let block_len = layout.block_bytes();
        let offset_of =
            |position: u64| if code.is_bch() { position / 8 } else { position * layout.symbol_bytes as u64 };
        let damage = |first_block: u64, piece: &mut [u8]| {
            let mut faults = Vec::new();
            for (index, block) in (first_block..).zip(piece.chunks_mut(block_len)) {
                let mut rng = rng.fork(index);
                for channel in &word_channels {
                    let done = channel
                        .damage_frame_block(frame, block, &mut rng)
                        .with_context(|| format!("{name}, block {index}"))?;
                    faults.extend(done.into_iter().map(|fault| (index, fault)));
                }
            }
            anyhow::Ok(faults)
        };
        // A fault takes 32 bytes, and there can be one for each symbol.
        let weight = block_len + 4 * frame.frame_len();
        let mut bytes = Vec::new();
        batches::for_each_piece(&mut input, block_len, weight, damage, |faults, piece| {
            for (index, fault) in faults? {
                log.record(fault, Some(index), Some(index * block_len as u64 + offset_of(fault.position)))?;
            }
            piece.clone_into(&mut bytes);
            log.transmit(&mut transmissions, &mut bytes)?;
            output.write(&bytes)
        })?;
        // An insertion into an empty input has met no piece yet.
        bytes.clear();
        log.transmit(&mut transmissions, &mut bytes)?;
        output.write(&bytes)
    }

    fn transmissions(&self, input: &mut Input, rng: &Rng) -> Result<Vec<Transmission>> {
        let channels = self.stream.channels();
        let is_placed = self.stream.burst.or(self.stream.delete).or(self.stream.insert).is_some();
        let mut len = if is_placed { input.measure()? } else { u64::MAX };
        let start = |(i, channel): (usize, Channel)| {
            let transmission =
                Transmission::new(channel, len, rng.fork(u64::MAX - i as u64)).context(input.name.clone())?;
            if let Channel::Delete { len: deleted, .. } = channel {
                len -= deleted;
            }
            Ok(transmission)
        };
        channels.into_iter().enumerate().map(start).collect()
    }

    fn text(
        &self,
        input: Input,
        output: &mut Output,
        notation: &Notation,
        rng: &Rng,
        log: &mut Log,
    ) -> Result<()> {
        let mut index = 0;
        InputWords::new(input, notation, Part::Word).answer(output, |mut word| {
            for fault in self.damage_line(&mut word, rng.fork(index))? {
                log.record(fault, Some(index), None)?;
            }
            index += 1;
            word.erasures.sort_unstable();
            Ok(notation.spell(&word, Part::Word, &word.symbols, &word.erasures))
        })
    }

    /// The faults count symbols as they are written.
    fn damage_line(&self, word: &mut WrittenWord, mut rng: Rng) -> Result<Vec<Fault>> {
        let (frame, mut faults) = (&self.words.frame, Vec::new());
        if word.is_packed()
            && (self.erasures.is_some() || self.stream.insert.or(self.stream.delete).is_some())
        {
            bail!(
                "single bits cannot be erased, inserted or deleted in bytes or in a number; write the word as bits"
            );
        }
        let mut of_line = self.stream.channels();
        if frame.is_bare() {
            of_line.splice(..0, self.word_channels());
        } else {
            for channel in self.word_channels() {
                faults.extend(channel.damage_frame(frame, &mut word.symbols, &mut rng)?);
            }
            faults.iter().for_each(|&fault| move_erasures(&mut word.erasures, fault));
        }
        if self.words.lowest_first {
            faults
                .iter_mut()
                .for_each(|fault| fault.position = word.symbols.len() as u64 - 1 - fault.position);
            reverse(word);
        }
        for channel in of_line {
            for fault in channel.damage(&mut word.symbols, frame.code().alphabet_size(), &mut rng)? {
                move_erasures(&mut word.erasures, fault);
                faults.push(fault);
            }
        }
        if self.words.lowest_first {
            reverse(word);
        }
        Ok(faults)
    }
}

fn reverse(word: &mut WrittenWord) {
    word.symbols.reverse();
    word.erasures.iter_mut().for_each(|position| *position = word.symbols.len() - 1 - *position);
}

/// Keeps the `?` marks of a word on their symbols.
fn move_erasures(erasures: &mut Vec<usize>, fault: Fault) {
    let at = fault.position as usize;
    match fault.kind {
        FaultKind::Erasure { .. } => erasures.push(at),
        FaultKind::Inserted { len } => {
            erasures.iter_mut().filter(|mark| **mark >= at).for_each(|mark| *mark += len as usize)
        }
        FaultKind::Deleted { len } => {
            erasures.retain(|mark| !(at..at + len as usize).contains(mark));
            erasures.iter_mut().filter(|mark| **mark >= at).for_each(|mark| *mark -= len as usize);
        }
        _ => {}
    }
}

struct Log {
    json: Option<Output>,
    erasures: Option<Output>,
    faults: u64,
}

impl Log {
    fn transmit(&mut self, transmissions: &mut [Transmission], bytes: &mut Vec<u8>) -> Result<()> {
        let mut faults = transmissions.iter_mut().flat_map(|transmission| transmission.pass(bytes));
        faults.try_for_each(|fault| self.record(fault, None, Some(fault.position)))
    }

    fn record(&mut self, fault: Fault, word: Option<u64>, offset: Option<u64>) -> Result<()> {
        self.faults += 1;
        if let (Some(list), FaultKind::Erasure { .. }) = (&mut self.erasures, fault.kind) {
            list.line(offset.unwrap_or(fault.position))?;
        }
        let Some(json) = &mut self.json else { return Ok(()) };
        let mut entry = match fault.kind {
            FaultKind::Error { old, new } => json!({ "kind": "error", "old": old, "new": new }),
            FaultKind::Erasure { old, new } => json!({ "kind": "erasure", "old": old, "new": new }),
            FaultKind::Garbage { len } => json!({ "kind": "garbage", "len": len }),
            FaultKind::Zeros { len } => json!({ "kind": "zeros", "len": len }),
            FaultKind::Inserted { len } => json!({ "kind": "inserted", "len": len }),
            FaultKind::Deleted { len } => json!({ "kind": "deleted", "len": len }),
            _ => json!({ "kind": "other" }),
        };
        if let Some(word) = word {
            (entry["word"], entry["position"]) = (json!(word), json!(fault.position));
        }
        if let Some(offset) = offset {
            entry["offset"] = json!(offset);
        }
        json.write(format!("{}\n{entry}", if self.faults > 1 { "," } else { "" }).as_bytes())
    }
}
