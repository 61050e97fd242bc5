//! `decode` on words in text, one answer a line.

use anyhow::{Context, Result, bail};
use keyeq::Frame;
use keyeq::code::{Notation, Part, WrittenWord};

use super::offsets::Offsets;
use super::{Args, Job};
use crate::plumbing::hints;
use crate::plumbing::lines::InputWords;

pub fn decode(job: Job<'_>, notation: &Notation) -> Result<()> {
    let Job { args, input, parity, erasures, output, tally, mut report } = job;
    let (frame, mut decoders) = (&args.words.frame, args.decoders()?);
    let words = InputWords::new(input, notation, if parity.is_some() { Part::Message } else { Part::Word });
    let mut parities = parity.map(|parity| InputWords::new(parity, notation, Part::Parity));
    let mut dump_len = None;
    words.answer(output, |mut word| {
        if let Some(offset) = word.offset {
            let len = mark_bytes(args, &mut word, &erasures, offset, parities.is_some());
            dump_len = dump_len.max(Some(offset + len as u64));
        }
        if let Some(parities) = &mut parities {
            join(frame, &mut word, parities)?;
        }
        if word.offset.is_none() {
            mark_positions(args, &mut word, &erasures)?;
        }
        let outcome = decoders
            .run_on_word(&mut word.symbols, &word.erasures)
            .map_err(|error| hints::with_hint(error, frame))?;
        let mut part = tally.blank();
        part.record(
            tally.words(),
            word.line,
            &outcome,
            args.words.lowest_first.then_some(word.symbols.len()),
        );
        if outcome.is_doubtful() {
            part.add_sample(word.symbols.clone(), &word.erasures, outcome.report.corrections());
        }
        tally.merge(part, report.as_deref_mut())?;
        Ok(match outcome.failure {
            Some(_) => "uncorrectable".into(),
            None if args.keep_parity => notation.spell(&word, Part::Word, &word.symbols, &[]),
            None => notation.spell(&word, Part::Message, &frame.message_of(&word.symbols)?, &[]),
        })
    })?;
    if let Some(parities) = &mut parities
        && let Some(extra) = parities.next(|| Ok(()))?
    {
        bail!("{}: this parity has no message; is it that of another input?", parities.place(extra.line));
    }
    dump_len.map_or(Ok(()), |len| erasures.check_below(len, "the dump"))
}

/// Makes the message `word` whole with the next parity.
fn join(frame: &Frame, word: &mut WrittenWord, parities: &mut InputWords) -> Result<()> {
    let parity = parities
        .next(|| Ok(()))?
        .with_context(|| format!("{} has no parity left for this message", parities.name()))?;
    let len = word.symbols.len();
    word.symbols = frame
        .join(&word.symbols, &parity.symbols)
        .with_context(|| format!("with {}", parities.place(parity.line)))?;
    if let Some(order) = frame.reading_order().map(Vec::from_iter) {
        word.erasures.iter_mut().for_each(|position| *position = order[*position]);
    }
    word.erasures.extend(parity.erasures.iter().map(|position| len + position));
    Ok(())
}

/// `--erasures` count the symbols of every word as it is written.
fn mark_positions(args: &Args, word: &mut WrittenWord, erasures: &Offsets) -> Result<()> {
    let len = word.symbols.len();
    if word.is_bytes() {
        let len = mark_bytes(args, word, erasures, 0, false);
        return erasures.check_below(len as u64, "the word");
    }
    erasures.check_below(len as u64, "the word")?;
    let as_sent = |position: usize| if args.words.lowest_first { len - 1 - position } else { position };
    word.erasures.extend(erasures.within(0, len).into_iter().map(as_sent));
    Ok(())
}

/// `--erasures` count bytes, and the word's start at `offset`. Returns how many it has.
fn mark_bytes(
    args: &Args,
    word: &mut WrittenWord,
    erasures: &Offsets,
    offset: u64,
    is_message: bool,
) -> usize {
    let frame = &args.words.frame;
    let Ok(layout) = frame.layout() else { return 0 };
    let (per_byte, count) = (if word.is_bytes() { 8 } else { 1 }, word.symbols.len());
    let len = match is_message {
        true => count * layout.symbol_bytes / per_byte,
        false => {
            count.saturating_sub(frame.parity_len()) * layout.symbol_bytes / per_byte + layout.parity_bytes
        }
    };
    let symbols_in = |byte: usize| (0..per_byte).map(move |bit| byte * per_byte / layout.symbol_bytes + bit);
    let written =
        erasures.within(offset, len).into_iter().flat_map(symbols_in).filter(|&position| position < count);
    word.erasures.extend(
        written.map(|position| if args.words.lowest_first { count - 1 - position } else { position }),
    );
    len
}
