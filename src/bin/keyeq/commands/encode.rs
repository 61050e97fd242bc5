//! `keyeq encode`

use anyhow::{Context, Result, bail};
use keyeq::InputError;

use crate::plumbing::input::Input;
use crate::plumbing::options::Words;
use crate::plumbing::output::Output;
use crate::plumbing::{Status, batches, lines};

/// Add parity to a file or to lines of symbols
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  keyeq encode photo.jpg -o photo.rs
  echo 01 02 03 | keyeq encode --code rs:7,3 --format hex")]
pub struct Args {
    #[command(flatten)]
    words: Words,
}

impl Args {
    pub fn run(self) -> Result<Status> {
        let (input, mut output) = self.words.open(&[])?;
        let (code, size) = (&self.words.code, self.words.code.alphabet_size());
        match self.words.format.text() {
            None => self.raw(input, &mut output)?,
            Some(format) => lines::answer_words(input, &mut output, format, size, |message, _| {
                if let Some(position) = message.erasures.first() {
                    bail!("symbol {position} is erased (`?`), and a message to encode must be whole");
                }
                Ok(format.format(&code.encode(&message.symbols)?, &[], size))
            })?,
        }
        output.finish().map(|()| Status::Done)
    }

    fn raw(&self, mut input: Input, output: &mut Output) -> Result<()> {
        let (layout, name) = (self.words.layout()?, input.name.clone());
        let encode = |first_block: u64, piece: &mut [u8]| {
            let mut blocks = Vec::new();
            match self.words.code.encode_blocks(piece, &mut blocks) {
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
                encoded => encoded.map(|()| blocks).context(name.clone()),
            }
        };
        batches::for_each_piece(
            &mut input,
            layout.message_bytes,
            layout.block_bytes(),
            encode,
            |blocks, _| output.write(&blocks?),
        )
    }
}
