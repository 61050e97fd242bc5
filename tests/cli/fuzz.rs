use crate::support::{Folder, KEYEQ, Run, feed, keyeq};

fn fuzz(folder: &Folder, options: &str, command: &[&str]) -> Run {
    let mut fuzz = folder.command(&format!("fuzz --seed 1 {options} --"));
    fuzz.args(command);
    feed(fuzz, b"")
}

#[test]
fn our_own_decoder_is_cleared_both_ways() {
    assert!(keyeq("fuzz --cases 3000 --shortened", "").exits(0).text().starts_with("no fault in 3000 cases"));
    for (code, format) in [("rs:40,29", "dec"), ("p25", "bits")] {
        let target = [KEYEQ, "decode", "--code", code, "--format", format, "--keep-parity"];
        fuzz(&Folder::new(), &format!("--code {code} --cases 500 --shortened --timeout 60"), &target)
            .exits(0);
    }
}

#[test]
fn a_command_that_cannot_run_is_bad_usage() {
    fuzz(&Folder::new(), "", &["./nothing"]).exits(2).says("cannot run ./nothing");
    keyeq("fuzz --code rs:n=3000,k=1000,m=12", "").exits(2).says("limit");
}

#[cfg(unix)]
mod unix {
    use super::*;

    fn replay(folder: &Folder, report: &Run) -> Run {
        let line = report.text().lines().find_map(|line| line.strip_prefix("  replay:")).unwrap();
        feed(folder.shell(line), b"")
    }

    #[test]
    fn a_finding_is_shrunk_and_its_line_replays_it() {
        let (folder, script) = (
            Folder::new(),
            format!(
                "exec '{KEYEQ}' decode --code rs:40,30 --format dec --keep-parity --max-errors 2\n# it's"
            ),
        );
        let run = fuzz(&folder, "--code rs:40,30 --cases 1e6 --timeout 60", &["sh", "-c", &script]).exits(1);
        let received = run.text().lines().find_map(|line| line.strip_prefix("  received: ")).unwrap();
        assert_eq!(received.replace(['0', ' '], ""), "111");
        assert!(
            run.text().contains("FAULT: missed a correctable word") && run.text().contains("stopped early")
        );
        assert!(replay(&folder, &run).exits(1).text().starts_with("missed a correctable word"));
    }

    #[test]
    fn a_fault_that_needs_earlier_words_is_replayed_by_seed() {
        let (folder, script) = (
            Folder::new(),
            format!(
                "for i in 1 2 3; do read -r w; echo \"$w\"; done | '{KEYEQ}' decode --code rs:9,5 --format dec --keep-parity"
            ),
        );
        let run = fuzz(&folder, "--code rs:9,5 --timeout 60", &["sh", "-c", &script]).exits(1);
        assert!(
            run.text().contains("--seed 1 --cases")
                && replay(&folder, &run).exits(1).text().contains("FAULT: crash")
        );
    }

    #[test]
    fn crashes_and_malformed_replies_are_told_apart() {
        for (script, finding) in [
            ("read w; echo oops >&2; exit 7", "FAULT: crash"),
            ("yes", "FAULT: malformed"),
            ("tr -d '\\n' </dev/zero", "FAULT: malformed"),
            ("cat", "FAULT: "),
        ] {
            let run = fuzz(&Folder::new(), "--code rs:9,5 --timeout 60", &["sh", "-c", script]).exits(1);
            assert!(run.text().contains(finding) && !run.text().contains('\0'), "{script}: {}", run.text());
        }
    }

    #[test]
    fn a_hang_leaves_no_process_behind() {
        use std::io::Read;

        // Everything that the target starts holds this pipe open, so its end shows that all have gone.
        let folder = Folder::new();
        let line =
            format!("'{KEYEQ}' fuzz --code rs:9,5 --timeout 0.1 -- sh -c 'sleep 1000 & sleep 1000' 3>&1");
        let (mut shell, mut report) = (folder.shell(&line).spawn().unwrap(), String::new());
        shell.stdout.take().unwrap().read_to_string(&mut report).unwrap();
        assert!(
            shell.wait().unwrap().code() == Some(1)
                && report.contains("FAULT: hang")
                && report.contains("flush"),
            "{report}"
        );
    }
}
