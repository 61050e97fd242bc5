//! Any edits to a file and its sidecar, a forged header included: success means the very file.
#![no_main]

use std::sync::Mutex;

use keyeq::protect::{Condition, storage};
use keyeq::{ReedSolomon, faults::Rng};

/// In the sidecar or not; where; how much is cut out; how much is put in; and its seed.
type Edit = (bool, u16, u16, u16, u8);

libfuzzer_sys::fuzz_target!(|input: (u16, u8, u8, Vec<[u8; 2]>, Vec<Edit>)| {
    let (len, percent, period, forgeries, edits) = input;
    let mut pattern = vec![0; if period == 0 { usize::from(len) + 1 } else { period.into() }];
    Rng::new(1).fill(&mut pattern);
    let (original, sidecar) =
        (Vec::from_iter(pattern.into_iter().cycle().take(len.into())), Mutex::default());
    storage::protect(&original, f64::from(1 + percent % 100), &sidecar).unwrap();
    let (mut file, mut sidecar) = (original.clone(), sidecar.into_inner().unwrap());

    if !forgeries.is_empty() {
        let (header, mut fields) = (sidecar[..128].to_vec(), sidecar[..60].to_vec());
        forgeries.iter().for_each(|&[at, byte]| fields[8 + usize::from(at) % 16] = byte);
        fields.extend(crc32fast::hash(&fields).to_le_bytes());
        let forged = ReedSolomon::new(128, 64).unwrap().encode(&fields).unwrap();
        let starts = Vec::from_iter((0..sidecar.len()).step_by(512).chain([sidecar.len() - 128]));
        for start in starts {
            if sidecar[start..].starts_with(&header) {
                sidecar[start..start + 128].copy_from_slice(&forged);
            }
        }
    }
    for (in_sidecar, at, cut, put, seed) in edits.into_iter().take(16) {
        let (bytes, mut new) = (
            if in_sidecar { &mut sidecar } else { &mut file },
            vec![0; if put == 0 { cut } else { put - 1 }.into()],
        );
        if seed != 0 {
            Rng::new(seed.into()).fill(&mut new);
        }
        let at = usize::from(at) % (bytes.len() + 1);
        bytes.splice(at..bytes.len().min(at + usize::from(cut)), new);
    }

    let output = Mutex::default();
    let (Ok(promise), Ok(report)) =
        (storage::verify(&file, &sidecar), storage::repair(&file, &sidecar, &output))
    else {
        return;
    };
    if matches!(report.condition(), Condition::Intact | Condition::Repaired) {
        assert!(output.into_inner().unwrap() == original);
    }
    assert!(promise.condition() != Condition::Intact || file == original);
    if forgeries.is_empty() {
        assert_eq!(promise.condition() == Condition::Repairable, report.condition() == Condition::Repaired);
    }
});
