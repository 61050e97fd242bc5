use serde_json::json;

use crate::support::{Folder, feed, keyeq};

#[test]
fn text_fits_80_columns_for_any_code() {
    for code in [
        "rs:n=15,k=9,m=4",
        "rs:2,1",
        "ccsds",
        "kp4",
        "pdf417:n=112,k=48",
        "rs:n=9,k=3,p=4294967291",
        "qr-format",
        "linux-nand:t=8",
        "rs:n=1500,k=300,m=11",
    ] {
        for damage in ["", "--errors 0", "--erasures 1 --elements hex", "--errors 2 --solver mills"] {
            let run = keyeq(&format!("explain --code {code} {damage}"), "");
            assert!(
                run.status <= 1 && run.text().contains("The acceptance check"),
                "{code} {damage}: {}",
                run.stderr
            );
            assert!(
                run.text().lines().all(|line| line.chars().count() <= 80) && run.text().lines().count() < 450,
                "{}",
                run.text()
            );
        }
    }
}

#[test]
fn long_codes_are_abridged_and_say_so() {
    let [abridged, full] = ["", "--full"]
        .map(|flag| keyeq(&format!("explain --code rs:255,223 --errors 16 {flag}"), "").exits(0));
    assert!(
        abridged.text().contains("Abridged: 24 of 255 rows")
            && !full.text().contains("Abridged")
            && !full.text().contains("more)")
    );
}

#[test]
fn json_has_every_solver_and_the_answer() {
    for (word, input) in [("0 0 0 0 0 1 0", ""), ("-", "# one word\r\n0,0,0,0,0,1,0\r\n")] {
        let trace = keyeq(&format!("explain --code rs:n=7,k=3,m=3 --as json {word}"), input).exits(0).json();
        assert_eq!(
            (&trace["syndromes"], &trace["corrected"]),
            (&json!([1, 2, 4, 3]), &json!([0, 0, 0, 0, 0, 0, 0]))
        );
        for solver in ["berlekamp-massey", "euclid", "mills"] {
            assert_eq!(trace["solvers"][solver]["locator"], json!([1, 2]));
        }
    }
    let trace = keyeq("explain --code rs:7,3 --as json --solver sugiyama 1 1 1 0 0 0 0", "").exits(1).json();
    assert!(
        trace["corrected"].is_null()
            && trace["failure"].is_string()
            && trace["solvers"].as_object().unwrap().len() == 1
    );
}

#[test]
fn a_failure_names_its_check() {
    assert!(keyeq("explain --code rs:4,2 ? ? ? 0", "").exits(1).text().contains("FAIL  The erasures fit"));
    assert!(
        keyeq("explain --code rs:7,3 1 1 2 0 0 0 0", "")
            .exits(1)
            .text()
            .contains("FAIL  Λ has 2 distinct roots")
    );
    for (line, cause) in [
        ("1 2", "symbols, not 2"),
        ("--code rs:3,1 1 zz 3", "zz"),
        ("--code rs:3,1 --sent 010000 000000", "no codeword"),
        ("--code rs:3,1 --message long", "does not fit"),
    ] {
        keyeq(&format!("explain {line}"), "").exits(2).says(cause);
    }
}

#[test]
fn the_users_text_stays_text() {
    let explain = |kind: &str| {
        let folder = Folder::new();
        let mut command = folder.command(&format!("explain --errors 2 --as {kind} --message"));
        command.arg("</q><script>x^2&\u{1b}[2J");
        feed(command, b"").exits(0)
    };
    assert!(explain("html").text().contains("&lt;/q&gt;&lt;script&gt;x^2&amp;\\u{1b}[2J"));
    assert!(!explain("text").text().contains('\u{1b}'));
}
