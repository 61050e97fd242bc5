use keyeq::Solver;
use keyeq::field::{Field, Integer, PrimeField, Rational, Rationals};
use keyeq::poly::Poly;
use keyeq::sequence::*;

fn numbers(list: &str) -> Vec<Rational> {
    list.split_whitespace().map(|number| number.parse().unwrap()).collect()
}

fn convergent(fraction: &str, index: u64) -> Result<String, SequenceError> {
    fraction.parse::<PeriodicFraction>().unwrap().convergent(index).map(|[p, q]| format!("{p}/{q}"))
}

#[test]
fn the_papers_values_hold() {
    let exponential: Vec<_> =
        (1..=14).map(|n| Rationals.inv(&(1..=n).product::<i64>().into()).unwrap()).collect();
    let levels = orthogonal_expansion(&Rationals, &exponential).unwrap();
    assert_eq!(continued_fraction(&Rationals, &exponential).unwrap(), levels);
    for line in include_str!("../../vectors/papers.txt").lines().filter(|line| !line.starts_with('#')) {
        let [kind, input, expected] = line.split(" | ").collect::<Vec<_>>()[..] else { panic!("{line}") };
        let level = || &levels[input.parse::<usize>().unwrap() - 1];
        match kind {
            "profile" => {
                let bits: Vec<u64> = input.bytes().map(|digit| (digit - b'0').into()).collect();
                let profile = complexity_profile(&PrimeField::new(2).unwrap(), &bits).unwrap();
                assert_eq!(Vec::from_iter(profile.iter().map(usize::to_string)).join(" "), expected);
            }
            "element" => assert_eq!(level().quotient.coefficients(), numbers(expected)),
            "denominator" => assert_eq!(
                level().denominator.monic(&Rationals),
                Poly::new(&Rationals, numbers(expected)).monic(&Rationals)
            ),
            "convergents" => {
                assert_eq!(Vec::from_iter((1..=5).map(|i| convergent(input, i).unwrap())).join(" "), expected)
            }
            "digits" => assert_eq!(sqrt_digits(&input.parse().unwrap(), 30).unwrap(), expected),
            _ => panic!("{line}"),
        }
    }
}

#[test]
fn every_method_works_over_q() {
    let terms = numbers("1 2 5/6 -1/4 -29/72 -17/144");
    let long: Vec<_> =
        (0..70).map(|i| nth_term(&Rationals, &terms, &numbers("1/2 -1/3"), i).unwrap()).collect();
    assert_eq!(long[..3], numbers("1 2 2/3"));
    for method in Solver::ALL.map(Method::from).into_iter().chain([Method::HalfGcd]) {
        assert_eq!(shortest_recurrence(&Rationals, &long, method).unwrap().taps(), numbers("1/2 -1/3"));
    }
}

#[test]
fn convergents_equal_the_fraction_worked_from_the_bottom() {
    let text = "-2;3,2/5,(-3/4,7,4/1)";
    assert_eq!(text.parse::<PeriodicFraction>().unwrap().to_string(), text);
    let levels = [(1, 3), (2, 5)].into_iter().chain([(-3, 4), (1, 7), (4, 1)].into_iter().cycle());
    for index in 1..30 {
        let tail = Vec::from_iter(levels.clone().take(index - 1))
            .iter()
            .rev()
            .fold(Rationals.zero(), |tail, &(b, a)| {
                Rationals.div(&b.into(), &Rationals.add(&a.into(), &tail)).unwrap()
            });
        let value = Rationals.add(&(-2).into(), &tail);
        assert_eq!(
            convergent(text, index as u64).unwrap(),
            format!("{}/{}", value.numerator(), value.denominator())
        );
    }
    assert_eq!(convergent("[3; 7, 15, 1]", 4).unwrap(), "355/113");
    assert_eq!(convergent("(1)", 6).unwrap(), "13/8");
    assert_eq!(convergent("0;-2", 2).unwrap(), "-1/2");
}

#[test]
fn square_roots_match_integer_arithmetic() {
    for n in (0..200).chain([9_999_999_967, 1 << 40]) {
        for digits in [0, 1, 9] {
            let scaled = (n as u128 * 100_u128.pow(digits)).isqrt();
            let (whole, places) = (scaled / 10_u128.pow(digits), scaled % 10_u128.pow(digits));
            let expected = if digits == 0 {
                whole.to_string()
            } else {
                format!("{whole}.{places:00$}", digits as usize)
            };
            assert_eq!(sqrt_digits(&n.into(), digits as usize).unwrap(), expected);
        }
    }
    for (n, fraction) in [(2, "1;(2)"), (7, "2;(1,1,1,4)"), (49, "7"), (0, "0")] {
        assert_eq!(sqrt_fraction(&n.into()).unwrap().to_string(), fraction);
    }
    // Its period is far past the limit, but its digits do not need the period.
    let large: Integer = "2000000000000000000000000000000000000057".parse().unwrap();
    assert_eq!(sqrt_digits(&large, 3).unwrap(), "44721359549995793928.183");
}

#[test]
fn second_order_terms_match_the_general_method() {
    let [a, b, x0, x1] = [3, -5, 2, -7].map(Integer::from);
    for index in 0..40 {
        let general = nth_term(&Rationals, &numbers("2 -7"), &numbers("3 -5"), index).unwrap();
        assert_eq!(Rational::from(second_order_term([&a, &b], [&x0, &x1], index).unwrap()), general);
    }
}

#[test]
fn what_cannot_fit_or_exist_is_refused() {
    let (far, one) = (10_u64.pow(18), Integer::from(1));
    assert!(matches!(
        nth_term(&Rationals, &numbers("0 1"), &numbers("1 1"), far),
        Err(SequenceError::Limit { .. })
    ));
    assert_eq!(nth_term(&Rationals, &numbers("3 4"), &numbers("0 -1"), far + 3).unwrap(), (-4).into());
    assert!(matches!(second_order_term([&one, &one], [&one, &one], far), Err(SequenceError::Limit { .. })));
    assert!(matches!(convergent("1;(2)", far), Err(SequenceError::Limit { .. })));
    assert!(matches!(sqrt_digits(&one, usize::MAX), Err(SequenceError::Limit { .. })));
    assert_eq!(sqrt_digits(&(-1).into(), 3), Err(SequenceError::NegativeRadicand));
    assert_eq!(convergent("1;0", 2), Err(SequenceError::ZeroDenominator));
    assert_eq!(convergent("1;2", 3), Err(SequenceError::NoSuchConvergent { index: 3, last: 2 }));
    for bad in ["", "1/0", "1/", "--1", "1.2.3", "1e5", "1_000", ".", "1.-5", "0x1.8"] {
        assert!(bad.parse::<Rational>().is_err(), "{bad}");
    }
    assert_eq!(numbers("-.25 +0x10 6/-4"), numbers("-1/4 16 -3/2"));
}
