//! `keyeq codes`

use anyhow::Result;
use keyeq::AnyCode;
use keyeq::code::Preset;

use crate::plumbing::Status;
use crate::plumbing::output::Output;

/// List the named codes, or spell one out
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  keyeq codes\n  keyeq codes linux-nand:t=8")]
pub struct Args {
    /// A code to show in full
    code: Option<AnyCode>,
}

const FORMS: &str = "
* No published codeword confirms this preset.
A preset is the block code alone: framing, interleaving and masks are yours.

Any other code:
  rs:255,223
  rs:n=18,k=8,m=8,poly=0x12d,alpha=2,fcr=1,step=1   roots alpha^(step*(fcr+i))
  rs:n=112,k=48,p=929,alpha=3,fcr=1                 a prime field
  bch:m=13,t=8,k=4096,order=msb                     k message bits";

impl Args {
    pub fn run(self) -> Result<Status> {
        let mut output = Output::create(None)?;
        if let Some(code) = self.code {
            output.line(&code)?;
            output
                .line(format_args!("mends e errors and f erasures if 2e + f <= {}", code.syndrome_count()))?;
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
