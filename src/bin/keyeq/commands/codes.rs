//! `keyeq codes`

use anyhow::Result;
use keyeq::Frame;
use keyeq::code::Preset;

use crate::plumbing::Status;
use crate::plumbing::output::Output;

/// List the named codes, or spell one out
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  keyeq codes\n  keyeq codes linux-nand:t=8")]
pub struct Args {
    /// A code or frame to show in full
    code: Option<Frame>,
}

const FORMS: &str = "
* No published codeword confirms this preset.

Any other code:
  rs:255,223
  rs:n=18,k=8,m=8,poly=0x12d,alpha=2,fcr=1,step=1   roots alpha^(step*(fcr+i))
  rs:n=112,k=48,p=929,alpha=3,fcr=1                 a prime field
  bch:m=13,t=8,k=4096,order=msb                     k message bits

A frame is a code as it is sent or stored. Its keys follow any code or preset:
  ccsds:interleave=5                                5 words, symbol by symbol
  rs:47,31,puncture=8                               the last 8 parity symbols are not sent
  rs:n=31,k=23,m=5,gap=13                           the message ends in 13 zeros, not sent
  circ-c1:xor=ffffffff                              XORed into the parity
  bch:m=15,t=16,k=16640,nibbles=swapped             the code sees each byte's halves exchanged
  linux-nand:t=8,page=2048,spare=64,ecc-at=12       NAND pages, of which some may be erased
  qr:5-Q                                            all the blocks of a QR symbol, 1-L to 40-H";

impl Args {
    pub fn run(self) -> Result<Status> {
        let mut output = Output::create(None)?;
        if let Some(code) = self.code {
            output.line(&code)?;
            let (bound, words) = (code.syndrome_count(), code.word_count());
            let each = if words > 1 { format!(", in each of its {words} words") } else { String::new() };
            output.line(format_args!("mends e errors and f erasures if 2e + f <= {bound}{each}"))?;
            if let Ok(layout) = code.layout() {
                let (message, parity) = (layout.message_bytes, layout.parity_bytes);
                output.line(format_args!(
                    "a raw block is {message} message bytes, then {parity} parity bytes"
                ))?;
            }
        } else {
            output.line(format_args!("{:26}{:29}PARAMETERS", "PRESET", "STANDARD"))?;
            for preset in Preset::ALL {
                let title =
                    format!("{}{}", preset.title, if preset.has_published_codeword { "" } else { " *" });
                output.line(format_args!("{:26}{title:29}{}", preset.example, preset.parameters))?;
            }
            output.line(FORMS)?;
        }
        output.finish().map(|()| Status::Done)
    }
}
