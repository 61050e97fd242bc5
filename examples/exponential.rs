//! The continued fraction of e^(1/z) − 1, whose convergents at z = 1 close in on e.

use keyeq::field::{Field, Rational, Rationals};
use keyeq::sequence::continued_fraction;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let factorials = (1..=14).map(|n| (1..=n).product::<i64>());
    let terms: Vec<Rational> = factorials.filter_map(|factorial| Rationals.inv(&factorial.into())).collect();

    let one = Rationals.one();
    for level in continued_fraction(&Rationals, &terms)? {
        let [p, q] = [&level.numerator, &level.denominator].map(|poly| poly.evaluate(&Rationals, &one));
        let estimate = Rationals.add(&one, &Rationals.div(&p, &q).ok_or("a pole at z = 1")?);
        let [constant, slope] = [0, 1].map(|power| level.quotient.coefficient(&Rationals, power));
        println!("a(z) = {slope:>2}·z + {constant:<4}  e ≈ {estimate}");
    }
    Ok(())
}
