use crate::support::keyeq;

#[test]
fn each_command_prints_its_answer() {
    for (command, input, answer) in [
        ("recurrence --solver all", "1, 1\n2,3 5\r\n8", "2\n1 1\n"),
        ("recurrence", "", "0\n\n"),
        ("recurrence --field 7", "-1 1/2 5 1", "1\n3\n"),
        ("recurrence --field 2^8:0x11b", "1 0x57 0xa5", "1\n87\n"),
        (
            "recurrence --field 2 --profile --normal-indices",
            "1110 1011",
            "4\n1 0 0 1\n1 1 1 3 3 3 4 4\n1 3 4\n",
        ),
        ("recurrence --field 2", "1 1 2 3 5 8 13 21 34 55 89 144 233 377 610", "2\n1 1\n"),
        ("recurrence --joint --field 101", "0 1 1\n2 1 3", "2\n1 1\n"),
        ("recurrence --library-checker", "4\n1 998244352 1 998244352", "1\n998244352\n"),
        ("term --index 50", "0 1 1 2", "12586269025\n"),
        ("term --index 10^18 --field 1000000007", "0 1 1 2", "209783453\n"),
        ("term --library-checker", "2 5\n1 1\n1 1", "8\n"),
        (
            "pade",
            "1 1/2 1/6 1/24",
            "a_1 = z - 1/2\nP_1 = 1\nQ_1 = z - 1/2\n\na_2 = 12z\nP_2 = 12z\nQ_2 = 12z^2 - 6z + 1\n",
        ),
        ("pade --order 2", "1 1/2 1/6 1/24", "P = z\nQ = z^2 - 1/2·z + 1/12\n"),
        (
            "pade --joint --strict",
            "1 2\n3 6",
            "h_1 = 1\nn_1 = 1\na_1 = (z - 2, 3)\np_1 = (1, 3)\nq_1 = z - 2\n",
        ),
        ("approx --order 1e18", "1 1\n-1 0 1", "P = 1\nQ = z - 1\n"),
        ("hankel", "1 1 2 3", "-1 -1 1\n"),
        ("convergent --terms 1;(2) --index 1", "", "1/1\n"),
        ("second-order 1 -1 0 1 --index 4", "", "-1\n"),
        ("sqrt 49 --digits 2", "", "7.00\n"),
        ("sqrt 7 --period", "", "2;(1,1,1,4)\n"),
    ] {
        assert_eq!(keyeq(&format!("seq {command}"), input).exits(0).text(), answer, "{command}");
    }
}

#[test]
fn doubtful_answers_come_with_a_note() {
    assert!(keyeq("seq recurrence --field 2", "0001").exits(0).says("not unique").text().starts_with("4\n"));
    keyeq("seq recurrence", "5 1 1 1 1").exits(0).says("Theorem 2");
    keyeq("seq term --index 9", "1 2 7").exits(0).says("not unique");
}

#[test]
fn what_the_terms_do_not_determine_is_marked() {
    // Mills's Table 1 ends at row 3, with d_3 = 3 and d_4 = 7.
    let starred = |solver: &str| {
        let run =
            keyeq(&format!("seq recurrence --field 2 --steps --solver {solver}"), "100101110111").exits(0);
        let firsts = run.text().lines().filter_map(|line| line.split(' ').next());
        let starred = Vec::from_iter(firsts.filter(|first| first.ends_with('*')).map(String::from));
        run.prints("length 7 needs 14 of them");
        starred
    };
    assert_eq!(starred("mills"), ["4*", "*"]);
    assert_eq!(starred("euclid"), ["3*", "*"]);
    assert_eq!(starred("bm"), ["9*", "10*", "11*", "*"]);

    let levels = keyeq("seq pade --joint", "1 1/2 1/6").exits(0);
    let marks = Vec::from_iter(levels.text().split("\n\n").map(|level| level.contains("not determined")));
    assert_eq!(marks, [false, true]);
    keyeq("seq approx --order 3", "1 1\n1 2 3 4").exits(0).says("not unique");
    assert_eq!(keyeq("seq approx --order 4", "1 1\n1 2 3 4").exits(0).stderr, "");
}

#[test]
fn orthogonal_polynomials_give_the_same_levels() {
    let [plain, orthogonal] =
        ["", "--orthogonal"].map(|flag| keyeq(&format!("seq pade {flag}"), "1 1/2 1/6 1/24"));
    assert_eq!(orthogonal.exits(0).prints("Q_2 = 12z^2 - 6z + 1").stdout, plain.stdout);
}

#[cfg(target_os = "linux")]
#[test]
fn on_a_terminal_the_added_lines_have_labels() {
    use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};
    use std::io::Read;

    let (folder, flags) =
        (crate::support::Folder::new(), OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC);
    let screen = openpt(flags).unwrap();
    unlockpt(&screen).unwrap();
    folder.write("terms", "11101011");
    let mut command = folder.command("seq recurrence --field 2 --profile --normal-indices terms");
    assert!(command.stdout(ioctl_tiocgptpeer(&screen, flags).unwrap()).status().unwrap().success());
    drop(command);
    let mut shown = Vec::new();
    // A terminal that was closed ends in an error.
    std::fs::File::from(screen).read_to_end(&mut shown).unwrap_err();
    assert_eq!(shown, b"4\r\n1 0 0 1\r\nprofile: 1 1 1 3 3 3 4 4\r\nnormal indices: 1 3 4\r\n");
}

#[test]
fn mills_steps_are_his_second_table() {
    let run = keyeq("seq recurrence --field 2 --solver mills --steps", "11101011").exits(0);
    let table = "\
i  N_i    Δ_i                              Q_i            d_i
-  -----  -------------------------------  -------------  ---
0  -      1                                0              -
1  0      x + x^2 + x^3 + x^5 + x^7 + x^8  1              0
2  y + 1  x^3 + x^4 + x^5 + x^6            y + 1          1
3  y^2    x^4 + x^5                        y^3 + y^2 + 1  3
4  y      0                                y^4 + y^3 + 1  4
";
    assert_eq!(run.text(), format!("4\n1 0 0 1\n\nmills\n{table}"));
}

#[test]
fn bad_input_is_named() {
    for (command, input, message) in [
        ("recurrence --field 15", "1", "15 is not prime"),
        ("recurrence --field 2^8:0x13", "1", "degree 8"),
        ("recurrence", "1 2\n3 x7", "line 2, token 2: \"x7\" is not a number"),
        ("recurrence", "1/0", "zero denominator"),
        ("recurrence --field 5", "1/10", "zero denominator modulo 5"),
        ("recurrence --field 2^4", "16", "outside GF(2^4)"),
        ("recurrence --joint", "1 2 3\n\n1 2", "line 3: 2 terms, but line 1 has 3"),
        ("recurrence --library-checker", "99999999999\n1 2", "announces 99999999999"),
        ("term --index 10^18", "0 1 1 2", "limit of 67108864"),
        ("approx --order 3", "1\n0", "denominator is zero"),
        ("convergent --terms 1;(2 --index 1", "", "`)`"),
        ("sqrt -4", "", "negative"),
    ] {
        keyeq(&format!("seq {command}"), input).exits(2).says(message);
    }
}

#[test]
fn sequences_are_read_as_people_save_them() {
    for (flags, input) in [
        ("", "# A000045\n0 1\n1 1\n2 2\n3\t3\n4 5\n5 8\n"),
        ("", "Fibonacci numbers, 2nd try...\n\nn,a(n)\n1,1\n2,1\n3,2\n4,3\n5,5\n,\n"),
        ("", ",0\n0,1\n1,1\n2,2\n3,3\n4,5\n"),
        ("", "1. 1\n2. 1\n3. 2\n4. 3\n5. 5\n"),
        ("", ",a\n0,1\n1,1\n2,2\n3,3\n4,5\n"),
        ("", "0.0e+00 1\n1.0e+00 1\n2.0e+00 2\n3.0e+00 3\n"),
        ("", "1\u{a0}000\n1'000\n2\u{202f}000\n3'000\n"),
        ("--column 2", "n,2024\n0,1\n1,1\n2,2\n3,3\n"),
        ("", "n,value,\n0,1,\n1,1,\n2,2,\n3,3,\n"),
        ("", "value\n1\n1\n2\n3\n5\n…\n"),
        ("", "a(n) = 1, 1, 2, 3, 5, 8, ..."),
        ("", "[1e30, 10^30, 2.0E+30, 0.3e31, 50000e26...]"),
        ("", "\"1,000\",\"1,000\",\"2,000\",\"3,000\",\"5,000\""),
        ("", "1, 1,\n2, 3,\n5, 8,\n13, 21,\n34, 55\n"),
        ("", "1 1 2 3\n5 8 13 21\n34 55 89 144\n"),
        ("", "\"100,100,200,300,500\""),
        ("--commas thousands", "1,000 1,000 2,000 3,000 5,000"),
        ("--commas decimal", "n;x\n0;0,5\n1;0,5\n2;1\n3;1,5\n4;2,5\n"),
        (
            "--column 3",
            "day,note,count\n2026-01-01,\"a, b\",1\n2026-01-02,,1\n2026-01-03,c,2\n2026-01-04,d,3\n",
        ),
        ("--column all", "1,1\n2,3\n5,8\n13,21\n"),
        ("--field 2^4", "a^4 α⁴ 0 alpha^4 3 0"),
    ] {
        assert_eq!(keyeq(&format!("seq recurrence {flags}"), input).exits(0).text(), "2\n1 1\n", "{input}");
    }
    assert_eq!(keyeq("seq recurrence --field 2^4", "1 a a^2 a^3").exits(0).text(), "1\n2\n");
    keyeq("seq recurrence", "n a\n0 1\n1 2\n2 4").exits(0).says("line 1 for a heading").says("an index");
}

#[test]
fn a_doubtful_sequence_is_refused_with_the_flag_that_settles_it() {
    for (flags, input, message) in [
        ("", "0,5\n0,25\n0,125\n", "--commas decimal"),
        ("", "1; 0,5; 0,25", "--commas decimal"),
        ("", "\"0,5\",\"0,25\"", "--commas decimal"),
        ("", "n;x\n0;0,5\n1;0,25\n2;0,125", "--commas decimal"),
        ("", "500, 1,000, 2,000", "--commas thousands"),
        ("", "1,000\n2,000\n3,000\n4,000\n5,000\n", "--commas thousands"),
        ("", "1,5\n2,25\n3,375\n", "--commas decimal"),
        ("", "500\n1\u{a0}500\n", "--commas thousands"),
        ("", "1\n2\n#N/A\n8\n", "line 3: a cell has no value"),
        ("", "1\n2\n\"\"\n8\n", "line 3: a cell has no value"),
        ("", "1,1,2,,5,8", "missing between two commas"),
        ("", "1;1;2;;5;8", "a term is missing"),
        ("", "1\t1\t2\t\t5\t8", "a term is missing"),
        ("", "1\n2\n#WERT!\n8\n", "line 3: a cell has no value"),
        ("--joint", "1,,2,3\n1,2,,3\n", "line 1: a term is missing"),
        ("", "F0=0, F1=1, F2=1, 2, 3, 5", "not a number"),
        ("", "The first terms are 1, 1, 2,\n3, 5, 8", "not a number"),
        ("", "n,value\n0,\n1,\n2,\n", "line 2: column 2"),
        ("", "0,1,2\n1,1,1\n2,2,3\n", "--column N"),
        ("", "x\ty\n5\t1\n9\t1\n", "--column N"),
        ("", "1 2\n1 1\n2 3\n3 4\n5 7\n", "--column N"),
        ("", "Jan 1\nFeb 1\nMar 2\nApr 3\n", "--column N"),
        ("", "0 1\n1 1\n2 2\n3 3\n5 8\n6 13\n", "line 5: the lines are mostly an index"),
        ("", "1, 1, 2, ..., 55", "left out"),
        ("", "NaN\n1\n2", "\"NaN\" is not a number"),
        ("", "1 1e999999999", "100,000 digits"),
        ("", "α^2 α^3", "binary field"),
        ("--field 2^8:0x11b", "α^2 α^3", "not primitive"),
        ("--column 2", "0,1\n1,\n2,2\n", "line 2: column 2"),
        ("--joint", "a,b\n1,2\n1,1\n2,3\n", "each line is one sequence"),
    ] {
        keyeq(&format!("seq recurrence {flags}"), input).exits(2).says(message);
    }
}

#[test]
fn a_term_that_is_reduced_is_named() {
    for (terms, note) in [
        ("1 2 4 1\n2 4 8", "line 2, token 3: took \"8\" modulo 7, as 1"),
        ("7 0 0", "took \"7\" modulo 7, as 0"),
        ("-1 1 -1", "took \"-1\" modulo 7, as 6"),
        ("1 1/2 2", "took \"1/2\" modulo 7, as 4"),
    ] {
        keyeq("seq recurrence --field 7", terms).exits(0).says(note);
    }
    keyeq("seq term --field 2 --index 9", "0x9a, 0xf1").exits(0).says("modulo 2").says("--hex-bits");
    for (field, terms) in [("7", "6 0x6 6.0 6"), ("2", "110110110"), ("Q", "9 9 9")] {
        assert_eq!(keyeq(&format!("seq recurrence --field {field}"), terms).exits(0).stderr, "");
    }
}

#[test]
fn hex_is_taken_as_bits_on_request() {
    let expected = keyeq("seq recurrence --field 2 --profile", "00001001 10101111 00010011").exits(0).stdout;
    for hex in ["0x09af13", "09AF13", "0x9, 0xAF, 0x13", "09 af\r\n13", r"b'\t\xaf\x13'", "0000: 09 af 13"] {
        assert_eq!(keyeq("seq recurrence --hex-bits --profile", hex).exits(0).stdout, expected, "{hex}");
    }
    for (flags, hex, message) in [
        ("", "9a\nzz", "line 2: token 1"),
        ("", "9af", "2-digit"),
        ("", "9a ?? 13", "erased"),
        ("--field 7", "9a", "GF(2)"),
    ] {
        keyeq(&format!("seq recurrence --hex-bits {flags}"), hex).exits(2).says(message);
    }
}
