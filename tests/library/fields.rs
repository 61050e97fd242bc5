use galois_2p8::{Field as _, GeneralField};
use keyeq::ParameterError;
use keyeq::faults::Rng;
use keyeq::field::{Backend, Field, FiniteField, Gf256, Gf65536, PrimeField};

use crate::support::elements;

#[test]
fn gf256_matches_galois_2p8_on_all_30_polynomials() {
    for polynomial in galois_2p8::field::POLYNOMIALS {
        let theirs = GeneralField::new(polynomial);
        let ours = (2..256)
            .find_map(|alpha| Gf256::from_polynomial(polynomial.to_u16().into(), alpha).ok())
            .unwrap();
        for (a, b) in (0..=255).flat_map(|a| (0..=255).map(move |b| (a, b))) {
            assert_eq!(ours.mul(&a, &b), theirs.mult(a, b));
            assert_eq!(ours.div(&a, &b), (b != 0).then(|| theirs.div(a, b)));
        }
    }
    let accepted = (0x100..0x200).filter(|&p| (2..16).any(|alpha| Gf256::from_polynomial(p, alpha).is_ok()));
    assert_eq!(accepted.count(), 30);
}

fn check_axioms<F: FiniteField>(field: &F) {
    for triple in elements(field, &mut Rng::new(field.size()), 600).chunks(3) {
        let [a, b, c] = [&triple[0], &triple[1], &triple[2]];
        assert_eq!(field.mul(a, &field.add(b, c)), field.add(&field.mul(a, b), &field.mul(a, c)));
        assert_eq!(field.mul(a, &field.mul(b, c)), field.mul(&field.mul(a, b), c));
        assert_eq!(field.add(&field.sub(a, b), b), *a);
        assert_eq!(
            field.inv(a).map(|inverse| field.mul(a, &inverse)),
            (!field.is_zero(a)).then(|| field.one())
        );
        assert_eq!(field.pow(a, field.size()), *a);
    }
}

/// At every length around the vector width, and from odd addresses.
fn check_mul_add<F: FiniteField>(field: &F) {
    let mut rng = Rng::new(field.size());
    for len in (0..70).chain([95, 96, 97, 255, 1000]) {
        let [start, source, scalar] = [len + 3, len + 1, 1].map(|len| elements(field, &mut rng, len));
        let mut sum = start.clone();
        field.mul_add(&mut sum[1..], &scalar[0], &source[1..]);
        let term =
            |i: usize| source.get(i).filter(|_| i > 0).map_or(field.zero(), |x| field.mul(&scalar[0], x));
        assert_eq!(sum, Vec::from_iter((0..len + 3).map(|i| field.add(&start[i], &term(i)))));
    }
}

#[test]
fn every_binary_field_on_every_backend() {
    for (m, backend) in
        (1..=16).flat_map(|m| Backend::available().into_iter().map(move |backend| (m, backend)))
    {
        let wide = Gf65536::new(m).unwrap().with_backend(backend);
        check_axioms(&wide);
        check_mul_add(&wide);
        if let Ok(narrow) = Gf256::new(m) {
            check_axioms(&narrow);
            check_mul_add(&narrow.with_backend(backend));
        }
    }
}

#[test]
fn primes_up_to_64_bits() {
    for p in [
        2,
        3,
        929,
        65537,
        998_244_353,
        (1 << 32) - 5,
        (1 << 32) + 15,
        (1 << 61) - 1,
        (1 << 63) + 29,
        u64::MAX - 58,
    ] {
        let field = PrimeField::new(p).unwrap();
        check_axioms(&field);
        check_mul_add(&field);
    }
}

#[test]
fn bad_fields_say_why() {
    assert_eq!(Gf256::new(9).unwrap_err(), ParameterError::FieldDegree { m: 9, max: 8 });
    assert_eq!(
        Gf256::from_polynomial(0x11b, 2).unwrap_err(),
        ParameterError::NotPrimitive { alpha: 2, size: 256, least: 3 }
    );
    assert_eq!(
        Gf256::from_polynomial(0x15, 2).unwrap_err(),
        ParameterError::Reducible { polynomial: 0x15, factor: 7 }
    );
    for (polynomial, alpha) in
        [(0, 2), (1, 2), (0x100, 2), (0x11d, 0), (0x11d, 1), (0x11d, 256), (0x11d, u32::MAX), (u32::MAX, 2)]
    {
        assert!(Gf65536::from_polynomial(polynomial, alpha).is_err(), "{polynomial:#x} {alpha}");
    }
    // 561 is a Carmichael number, and 3215031751 a strong pseudoprime to the bases 2, 3, 5 and 7.
    for (modulus, factor) in [
        (0, None),
        (1, None),
        (561, Some(3)),
        (3_215_031_751, Some(151)),
        (4_294_967_291 * 4_294_967_291, Some(4_294_967_291)),
    ] {
        assert_eq!(PrimeField::new(modulus), Err(ParameterError::NotPrime { modulus, factor }));
    }
    assert_eq!(
        PrimeField::from_primitive(929, 2),
        Err(ParameterError::NotPrimitive { alpha: 2, size: 929, least: 3 })
    );
}

/// Every aarch64 CPU has NEON, so the tests of all backends must be reaching it.
#[cfg(all(feature = "simd", target_arch = "aarch64", target_endian = "little"))]
#[test]
fn aarch64_runs_neon() {
    assert_eq!(Backend::best().to_string(), "neon");
}
