//! Each channel does what its log says, at the rate asked for.

use keyeq::faults::{Channel, ChannelError, FaultKind, Rng, Transmission};

use crate::support::bytes;

const LEN: usize = 200_000;

const CHANNELS: [Channel; 9] = [
    Channel::Exact { errors: 50, erasures: 30, intact: 0.5 },
    Channel::SymbolRate(0.01),
    Channel::BitRate(0.001),
    Channel::Burst { len: 5000, at: None, zeros: false },
    Channel::Burst { len: 5000, at: Some(7), zeros: true },
    Channel::GilbertElliott { to_bad: 0.01, to_good: 0.09, bad_rate: 0.5, good_rate: 0.0 },
    Channel::LostSectors { len: 100, rate: 0.2 },
    Channel::Insert { len: 9, at: None },
    Channel::Delete { len: 5000, at: None },
];

fn pass(channel: Channel, sent: &[u8], piece_len: usize) -> Vec<u8> {
    let mut transmission = Transmission::new(channel, sent.len() as u64, Rng::new(3)).unwrap();
    let piece = |piece: &[u8]| {
        let mut piece = piece.to_vec();
        transmission.pass(&mut piece);
        piece
    };
    sent.chunks(piece_len).flat_map(piece).collect()
}

#[test]
fn the_log_accounts_for_every_change() {
    let sent = bytes(&mut Rng::new(1), LEN);
    for channel in CHANNELS {
        let (mut received, mut replayed) = (sent.clone(), sent.clone());
        for fault in Transmission::new(channel, LEN as u64, Rng::new(2)).unwrap().pass(&mut received) {
            let at = fault.position as usize;
            match fault.kind {
                FaultKind::Error { old, new } | FaultKind::Erasure { old, new } => {
                    assert!(
                        old == u32::from(sent[at])
                            && (old != new || matches!(fault.kind, FaultKind::Erasure { .. }))
                    );
                    replayed[at] = new as u8;
                }
                FaultKind::Zeros { len } => replayed[at..][..len as usize].fill(0),
                FaultKind::Garbage { len } => (at..at + len as usize)
                    .for_each(|i| assert_ne!(std::mem::replace(&mut replayed[i], received[i]), received[i])),
                FaultKind::Inserted { len } => {
                    drop(replayed.splice(at..at, received[at..][..len as usize].to_vec()))
                }
                FaultKind::Deleted { len } => drop(replayed.drain(at..at + len as usize)),
                _ => unreachable!(),
            }
        }
        assert!(replayed == received && received != sent, "{channel:?}");
    }
}

#[test]
fn rates_are_as_asked() {
    for (channel, expected) in CHANNELS.into_iter().zip([65, 2000, 1594, 5000, 5000, 10_000, 40_000]) {
        let changed = pass(channel, &[1; LEN], LEN).iter().filter(|&&byte| byte != 1).count();
        assert!(changed.abs_diff(expected) <= expected / 8, "{channel:?}: {changed}");
    }
    let bursty = pass(CHANNELS[5], &[1; LEN], LEN);
    assert!(
        bursty.windows(2).filter(|pair| pair[0] != 1 && pair[1] != 1).count() > 4000,
        "500 would be chance"
    );
}

/// The checksum pins this release's damage, which every later one must repeat.
#[test]
fn a_seed_gives_the_same_damage_however_the_stream_is_cut() {
    assert_eq!(Rng::new(0).next_u64(), 0xe220_a839_7b1d_cdaf);
    let (sent, mut checksum) = (bytes(&mut Rng::new(1), LEN), crc32fast::Hasher::new());
    for channel in CHANNELS {
        let whole = pass(channel, &sent, LEN);
        assert!(pass(channel, &sent, 777) == whole, "{channel:?}");
        checksum.update(&whole);
    }
    assert_eq!(checksum.finalize(), 2_780_954_676);
}

#[test]
fn impossible_damage_is_refused() {
    let refusal =
        |channel: Channel, size| channel.damage(&mut vec![0; 10], size, &mut Rng::new(1)).unwrap_err();
    assert_eq!(refusal(Channel::errors(11), 256), ChannelError::DoesNotFit { needed: 11, available: 10 });
    assert_eq!(refusal(Channel::SymbolRate(1.5), 256), ChannelError::Probability { probability: 1.5 });
    assert_eq!(refusal(Channel::BitRate(0.1), 929), ChannelError::Alphabet { size: 929 });
}
