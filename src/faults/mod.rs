//! Damage on purpose, and an oracle to judge any decoder by. A seed gives the same damage on every
//! platform and in every release.
//!
//! ```
//! use keyeq::faults::{Cases, Oracle, Reply, Verdict};
//!
//! let code: keyeq::AnyCode = "rs:40,30".parse()?;
//! let (cases, oracle) = (Cases::new(&code, 1), Oracle::new(&code));
//! let mut timid = code.decoder().with_max_errors(4); // the code mends 5
//! let mut verdicts = (0..100).map(|index| cases.case(index)).map(|case| {
//!     let mut word = case.received.clone();
//!     let reply = if timid.decode(&mut word, &case.erasures).is_ok() { Reply::Word(word) } else { Reply::Uncorrectable };
//!     oracle.judge(&case, &reply)
//! });
//! assert_eq!(verdicts.find(|verdict| *verdict != Ok(Verdict::Right)), Some(Ok(Verdict::Missed)));
//! # Ok::<(), keyeq::ParameterError>(())
//! ```

mod aim;
mod cases;
mod channel;
mod frame_oracle;
mod frames;
mod linear;
mod oracle;
mod patterns;
#[cfg(feature = "std")]
mod rates;
mod rng;
mod shrink;
#[cfg(feature = "proptest")]
pub mod strategies;
mod transmission;

pub use aim::Aim;
pub use cases::{Case, Cases};
pub use channel::{Channel, ChannelError, Fault, FaultKind};
pub use oracle::{Oracle, Reply, Verdict};
#[cfg(feature = "std")]
pub use rates::ExactRates;
pub use rng::Rng;
pub use shrink::shrink;
pub use transmission::Transmission;
