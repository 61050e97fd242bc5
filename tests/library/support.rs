use keyeq::faults::{Channel, FaultKind, Rng};
use keyeq::field::FiniteField;
use keyeq::{AnyCode, DecodeError, Report, Solver};
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2026), failure_persistence: None, ..Config::default() }
}

pub fn code(spec: &str) -> AnyCode {
    spec.parse().unwrap_or_else(|error| panic!("{spec}: {error}"))
}

pub fn bytes(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rng.fill(&mut bytes);
    bytes
}

pub fn symbols(rng: &mut Rng, len: usize, size: u32) -> Vec<u32> {
    (0..len).map(|_| rng.below(size.into()) as u32).collect()
}

pub fn elements<F: FiniteField>(field: &F, rng: &mut Rng, len: usize) -> Vec<F::Elem> {
    (0..len).map(|_| field.element(rng.below(field.size())).unwrap()).collect()
}

/// Every word of `len` symbols below `size`.
pub fn all_words(size: u32, len: usize) -> impl Iterator<Item = Vec<u32>> {
    (0..size.pow(len as u32))
        .map(move |number| (0..len as u32).map(|i| number / size.pow(i) % size).collect())
}

/// The damaged word and its erasures, half of which are intact.
pub fn damage(
    code: &AnyCode,
    sent: &[u32],
    errors: usize,
    erasures: usize,
    rng: &mut Rng,
) -> (Vec<u32>, Vec<usize>) {
    let mut word = sent.to_vec();
    let log = Channel::Exact { errors, erasures, intact: 0.5 }
        .damage(&mut word, code.alphabet_size(), rng)
        .unwrap();
    let erased = log.iter().filter(|fault| matches!(fault.kind, FaultKind::Erasure { .. }));
    (word, erased.map(|fault| fault.position as usize).collect())
}

/// 2e + f between a received word and a codeword.
pub fn cost(received: &[u32], erasures: &[usize], codeword: &[u32]) -> usize {
    erasures.len()
        + 2 * (0..received.len()).filter(|&i| received[i] != codeword[i] && !erasures.contains(&i)).count()
}

/// Decodes with every solver, and checks all that must hold whatever the damage.
pub struct Trio {
    code: AnyCode,
    decoders: [keyeq::code::AnyDecoder; 3],
}

impl Trio {
    pub fn new(code: &AnyCode) -> Self {
        Self { code: code.clone(), decoders: Solver::ALL.map(|solver| code.decoder().with_solver(solver)) }
    }

    pub fn decode(
        &mut self,
        received: &[u32],
        erasures: &[usize],
    ) -> Result<(Vec<u32>, Report<u32>), DecodeError> {
        let code = &self.code;
        let [first, second, third] = self.decoders.each_mut().map(|decoder| {
            let mut word = received.to_vec();
            let outcome = decoder.decode(&mut word, erasures).cloned();
            assert!(outcome.is_ok() || word == received, "{code}: a failure changed {received:?}");
            outcome.map(|report| (word, report))
        });
        assert!(
            first == second && first == third,
            "{code} {received:?} {erasures:?}: {first:?} {second:?} {third:?}"
        );
        if let Ok((word, report)) = &first {
            assert_eq!(
                &code.encode(&word[..word.len() - code.parity_len()]).unwrap(),
                word,
                "{code}: no codeword"
            );
            assert_eq!(
                cost(received, erasures, word) + report.margin(),
                code.syndrome_count(),
                "{code} {received:?}"
            );
            assert_eq!(report.erasures(), erasures.len());
            let changed = (0..word.len()).filter(|&i| word[i] != received[i]);
            let listed = report.corrections().iter().map(|c| (c.position, c.old, c.new, c.erased));
            assert!(changed.map(|i| (i, received[i], word[i], erasures.contains(&i))).eq(listed));
        }
        first
    }

    /// A shortened word at random, within capacity and then beyond it.
    pub fn exercise(&mut self, rng: &mut Rng) {
        let code = self.code.clone();
        let shortening = if rng.chance(0.5) { rng.below(code.message_len() as u64) as usize } else { 0 };
        let sent = code.encode(&symbols(rng, code.message_len() - shortening, code.alphabet_size())).unwrap();
        let capacity = code.syndrome_count();
        let erasures = if rng.chance(0.5) { rng.below(capacity as u64 + 1) as usize } else { 0 };
        let radius = (capacity - erasures) / 2;
        for errors in [rng.below(radius as u64 + 1) as usize, radius, radius + 1, radius + 2] {
            let errors = errors.min(sent.len() - erasures);
            let (word, erased) = damage(&code, &sent, errors, erasures, rng);
            let outcome = self.decode(&word, &erased);
            if errors <= radius {
                let (mended, report) =
                    outcome.unwrap_or_else(|error| panic!("{code}, {errors}+{erasures}: {error}"));
                assert_eq!((&mended, report.errors()), (&sent, errors), "{code}");
            }
        }
    }
}
