//! `keyeq encode`

use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use keyeq::InputError;
use keyeq::code::{Notation, Part};

use crate::plumbing::input::Input;
use crate::plumbing::lines::InputWords;
use crate::plumbing::options::Words;
use crate::plumbing::output::Output;
use crate::plumbing::{Status, batches, hints};

/// Add parity to a file or to lines of symbols
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  keyeq encode photo.jpg -o photo.rs
  keyeq encode photo.jpg --parity photo.ecc
  echo 01 02 03 | keyeq encode --code rs:7,3 --format hex")]
pub struct Args {
    #[command(flatten)]
    words: Words,
    /// Write the parity to this file. The output is then the messages alone; raw ones are not sent to a terminal
    #[arg(long, value_name = "FILE")]
    parity: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Status> {
        let (mut input, mut output) = self.words.open(&[self.parity.as_deref()])?;
        // Whoever takes --parity for a switch has named their data there, and no input.
        if let Some(path) = self
            .parity
            .as_ref()
            .filter(|path| path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0))
            && input.is_standard_input()
            && (std::io::stdin().is_terminal() || input.is_empty()?)
        {
            bail!(
                "there is no input, and {} would be emptied; write `keyeq encode IN --parity FILE`",
                path.display()
            );
        }
        let mut parity = output.companion(self.parity.as_deref())?;
        match self.words.notation() {
            None => self.raw(input, &mut output, parity.as_mut())?,
            Some(notation) => self.text(input, &mut output, &notation, parity.as_mut())?,
        }
        Output::finish_together([output].into_iter().chain(parity)).map(|()| Status::Done)
    }

    fn text(
        &self,
        input: Input,
        output: &mut Output,
        notation: &Notation,
        mut parity: Option<&mut Output>,
    ) -> Result<()> {
        let frame = &self.words.frame;
        InputWords::new(input, notation, Part::Message).answer(output, |message| {
            let len = message.symbols.len();
            if let Some(&position) = message.erasures.first() {
                let position = if self.words.lowest_first { len - 1 - position } else { position };
                bail!("symbol {position} is erased (`?`), and a message to encode must be whole");
            }
            let word =
                frame.encode(&message.symbols).map_err(|error| hints::with_hint(error.into(), frame))?;
            let Some(parity) = &mut parity else {
                return Ok(notation.spell(&message, Part::Word, &word, &[]));
            };
            parity.line(notation.spell(&message, Part::Parity, &word[len..], &[]))?;
            Ok(notation.spell(&message, Part::Message, &message.symbols, &[]))
        })
    }

    fn raw(&self, mut input: Input, output: &mut Output, mut parity: Option<&mut Output>) -> Result<()> {
        let (layout, name) = (self.words.layout()?, input.name.clone());
        let encode = |first_block: u64, piece: &mut [u8]| {
            let mut blocks = Vec::new();
            match self.words.frame.encode_blocks(piece, &mut blocks) {
                Err(InputError::Symbol { position, value, size }) => {
                    let offset =
                        first_block * layout.message_bytes as u64 + (position * layout.symbol_bytes) as u64;
                    bail!(
                        "{name}, offset {offset}: symbol {value} is outside the code's alphabet, 0 to {}",
                        size - 1
                    )
                }
                Err(InputError::HalfSymbol { .. }) => {
                    bail!("{name} has an odd number of bytes, and this code's symbols take two each")
                }
                Err(error @ InputError::FixedLength { .. }) => {
                    bail!(
                        "{name}, at its end: {error}; pad the input to a multiple of {}",
                        layout.message_bytes
                    )
                }
                encoded => encoded.map(|()| blocks).context(name.clone()),
            }
        };
        let shows_messages = self.words.output.is_some() || !std::io::stdout().is_terminal();
        let collect = |blocks: Result<Vec<u8>>, piece: &[u8]| {
            let Some(parity) = &mut parity else { return output.write(&blocks?) };
            for block in blocks?.chunks(layout.block_bytes()) {
                parity.write(&block[block.len() - layout.parity_bytes..])?;
            }
            if shows_messages { output.write(piece) } else { Ok(()) }
        };
        batches::for_each_piece(&mut input, layout.message_bytes, layout.block_bytes(), encode, collect)
    }
}
