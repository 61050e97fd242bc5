//! The codes of real standards, by name.

/// The block code of a standard. The keys of a [`Frame`](crate::Frame) add its interleaving and masks.
///
/// ```
/// let qr: keyeq::AnyCode = "qr:n=26,k=19".parse()?;
/// assert_eq!(qr.parity_len(), 7);
/// assert!(keyeq::code::Preset::ALL.iter().any(|preset| preset.name == "qr"));
/// # Ok::<(), keyeq::ParameterError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Preset {
    /// What [`AnyCode`](super::AnyCode) parses.
    pub name: &'static str,
    /// The standard, and the part of it.
    pub title: &'static str,
    /// The parameters that it fixes, or gives defaults for.
    pub parameters: &'static str,
    /// The keys that may follow the name.
    pub open: &'static [&'static str],
    /// A complete specification that uses it.
    pub example: &'static str,
    /// Whether a published codeword of this code confirms the parameters.
    pub has_published_codeword: bool,
}

const SIZES: &[&str] = &["n", "k"];
const CCSDS: &[&str] = &["n", "k", "basis"];

const fn fixed(name: &'static str, title: &'static str, parameters: &'static str) -> Preset {
    Preset { name, title, parameters, open: &[], example: name, has_published_codeword: true }
}

impl Preset {
    const fn open(self, open: &'static [&'static str], example: &'static str) -> Self {
        Self { open, example, ..self }
    }

    const fn unconfirmed(self) -> Self {
        Self { has_published_codeword: false, ..self }
    }

    /// Every preset.
    #[rustfmt::skip]
    pub const ALL: &[Self] = &[
        fixed("qr", "QR Code, one block", "rs:poly=0x11d").open(SIZES, "qr:n=26,k=19"),
        fixed("qr-format", "QR Code format bits", "bch:n=15,m=4,t=3,poly=0x13"),
        fixed("data-matrix", "Data Matrix, one block", "rs:poly=0x12d,fcr=1").open(SIZES, "data-matrix:n=8,k=3"),
        fixed("aztec-mode", "Aztec mode message", "rs:poly=0x13,fcr=1").open(SIZES, "aztec-mode:n=7,k=2"),
        fixed("aztec-6", "Aztec, 1-2 layers", "rs:poly=0x43,fcr=1").open(SIZES, "aztec-6:n=17,k=10"),
        fixed("aztec-8", "Aztec, 3-8 layers", "rs:poly=0x12d,fcr=1").open(SIZES, "aztec-8:n=120,k=69"),
        fixed("aztec-10", "Aztec, 9-22 layers", "rs:poly=0x409,fcr=1").open(SIZES, "aztec-10:n=230,k=170"),
        fixed("aztec-12", "Aztec, 23-32 layers", "rs:poly=0x1069,fcr=1").open(SIZES, "aztec-12:n=1664,k=1229"),
        fixed("maxicode", "MaxiCode, one block", "rs:poly=0x43,fcr=1").open(SIZES, "maxicode:n=20,k=10"),
        fixed("pdf417", "PDF417", "rs:p=929,alpha=3,fcr=1").open(SIZES, "pdf417:n=112,k=48"),
        fixed("dvb-t", "DVB-T transport packet", "rs:n=204,k=188").unconfirmed(),
        fixed("atsc", "ATSC transport packet", "rs:n=207,k=187").unconfirmed(),
        fixed("g709", "ITU-T G.709", "rs:n=255,k=239"),
        fixed("ccsds", "CCSDS E=16, dual basis", "rs:n=255,k=223,poly=0x187,fcr=112,step=11,basis=dual").open(CCSDS, "ccsds"),
        fixed("ccsds-conventional", "CCSDS E=16, conventional", "rs:n=255,k=223,poly=0x187,fcr=112,step=11").open(SIZES, "ccsds-conventional"),
        fixed("ccsds-e8", "CCSDS E=8, dual basis", "rs:n=255,k=239,poly=0x187,fcr=120,step=11,basis=dual").open(CCSDS, "ccsds-e8").unconfirmed(),
        fixed("ccsds-e8-conventional", "CCSDS E=8, conventional", "rs:n=255,k=239,poly=0x187,fcr=120,step=11").open(SIZES, "ccsds-e8-conventional").unconfirmed(),
        fixed("kr4", "IEEE 802.3 KR4", "rs:n=528,k=514,poly=0x409").unconfirmed(),
        fixed("kp4", "IEEE 802.3 KP4", "rs:n=544,k=514,poly=0x409").unconfirmed(),
        fixed("dab+", "DAB+ superframe, one word", "rs:n=120,k=110"),
        fixed("circ-c1", "CD audio, CIRC C1", "rs:n=32,k=28"),
        fixed("dm-verity", "Linux dm-verity FEC", "rs:n=255,k=253").open(&["k", "roots"], "dm-verity:roots=2").unconfirmed(),
        fixed("pocsag", "POCSAG", "bch:n=31,m=5,t=2,poly=0x25"),
        fixed("p25", "P25 network identifier", "bch:n=63,m=6,t=11,poly=0x43"),
        fixed("dvb-s2", "DVB-S2 BCH, normal frame", "bch:m=16,poly=0x1002d").open(&["n", "k", "t"], "dvb-s2:n=32400"),
        fixed("dvb-s2-short", "DVB-S2 BCH, short frame", "bch:m=14,t=12,poly=0x402b").open(SIZES, "dvb-s2-short:n=7200").unconfirmed(),
        fixed("linux-nand", "Linux NAND software ECC", "bch:k=4096,t=4,mask=erased-page").open(&["k", "t", "mask"], "linux-nand:k=4096,t=8").unconfirmed(),
    ];

    /// Ignores case and punctuation, so that `DVBT` and `G.709` work too.
    pub(crate) fn find(name: &str) -> Option<&'static Self> {
        fn letters(name: &str) -> alloc::string::String {
            name.replace('+', "plus")
                .chars()
                .filter(char::is_ascii_alphanumeric)
                .map(|c| c.to_ascii_lowercase())
                .collect()
        }
        Self::ALL.iter().find(|preset| letters(preset.name) == letters(name))
    }
}

/// (n, t) of DVB-S2's normal frames.
pub(super) const DVB_S2_NORMAL: [(u64, u64); 11] = [
    (16200, 12),
    (21600, 12),
    (25920, 12),
    (32400, 12),
    (38880, 12),
    (43200, 10),
    (48600, 12),
    (51840, 12),
    (54000, 10),
    (57600, 8),
    (58320, 8),
];
