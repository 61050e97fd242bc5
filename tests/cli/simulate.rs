use crate::support::{Folder, keyeq};

#[test]
fn rs_7_5_miscorrects_735_of_its_1029_double_errors() {
    let run = keyeq("simulate --code rs:n=7,k=5,m=3 --errors 2", "").exits(0);
    let row = Vec::from_iter(run.text().lines().last().unwrap().split_whitespace());
    assert_eq!(row, ["2", "miscorrection", "735/1029", "0.7143", "all", "patterns", "0.7143"]);
}

#[test]
fn measurements_bear_out_the_formula() {
    let folder = Folder::new();
    let run =
        folder.run("simulate --code rs:n=15,k=11,m=4 pocsag --rates 0.05,20% --csv --plot p.svg").exits(0);
    assert_eq!(run.text().lines().count(), 5);
    for line in run.text().lines().skip(1) {
        let numbers = Vec::from_iter(
            line.split("\",").nth(1).unwrap().split(',').map(|number| number.parse::<f64>().unwrap()),
        );
        for &[_, rate, low, high, exact] in numbers[2..].as_chunks().0 {
            assert!(
                low < rate && rate < high && high - low < 0.02 && (exact - rate).abs() < high - low,
                "{line}"
            );
        }
    }
    assert!(String::from_utf8(folder.read("p.svg")).unwrap().contains("BCH(31,21) miscorrection"));
    assert_eq!(
        folder.run("simulate --code rs:n=15,k=11,m=4 pocsag --rates 0.05,20% --csv --threads 1").stdout,
        run.stdout
    );
}

#[test]
fn edges_are_answered_or_refused() {
    let folder = Folder::new();
    folder.run("simulate --code rs:2,1 linux-nand --trials 10 --plot p.svg").exits(0);
    folder.run("simulate --code rs:9,5 --rates 0,1 --trials 10 --plot p.svg").exits(0);
    folder.run("simulate --code rs:9,5 --errors 0,9 --trials 10").exits(0);
    folder.run("simulate --code rs:9,5 --rates 0 --plot p.svg").exits(2).says("above 0");
    folder.run("simulate --code rs:9,5 --errors 10").exits(2).says("only 9");
}
