//! Two runs at once.

use std::fs::File;
use std::time::Duration;

use super::{PROTECT, REPAIR, VERIFY, small, snapshot};

#[test]
fn a_set_that_is_in_work_is_only_verified() {
    let (folder, names) = small();
    folder.flip(&names[0], 0);
    let (before, held) = (snapshot(&folder, ""), File::open(folder.path("s")).unwrap());
    held.lock().unwrap();
    for line in [REPAIR, "protect --force --set s tree"] {
        folder.run(line).exits(2).says("cannot lock s").says("another process");
    }
    folder.run(VERIFY).exits(3);
    assert!(snapshot(&folder, "") == before);
    held.unlock().unwrap();
    folder.run(REPAIR).exits(0);
}

#[test]
fn renames_wait_for_their_folder_and_a_killed_run_holds_nothing() {
    let (folder, names) = small();
    folder.flip(&names[0], 0);
    let (damaged, held) = (folder.read(&names[0]), File::open(folder.path("tree/part00")).unwrap());
    held.lock().unwrap();
    let mut first = folder.command(REPAIR).spawn().unwrap();
    let is_set_locked =
        || std::fs::read_to_string("/proc/locks").unwrap().contains(&format!(" {} ", first.id()));
    assert!((0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        is_set_locked()
    }));
    folder.run(PROTECT).exits(2).says("cannot lock s");
    std::thread::sleep(Duration::from_millis(300));
    assert!(first.try_wait().unwrap().is_none() && folder.read(&names[0]) == damaged);
    first.kill().unwrap();
    first.wait().unwrap();
    held.unlock().unwrap();
    folder.run(REPAIR).exits(0);
}

#[test]
fn repairs_at_once_of_swapped_files_lose_none() {
    let (folder, names) = small();
    folder.run(&format!("par2 create -b40 set.par2 {}", names.join(" "))).exits(0);
    let sound = Vec::from_iter(names.iter().map(|name| folder.read(name)));
    for subject in ["--set s", "set.par2"].repeat(10) {
        for (name, other) in names.iter().zip(sound.iter().rev()) {
            folder.write(name, other);
        }
        let runs =
            [(); 3].map(|()| folder.command(&format!("repair --no-backup {subject}")).spawn().unwrap());
        let statuses = runs.map(|run| run.wait_with_output().unwrap().status.code());
        assert!(statuses.contains(&Some(0)), "{subject}: {statuses:?}");
        assert!(
            names.iter().map(|name| folder.read(name)).eq(sound.iter().cloned()),
            "{subject}: {statuses:?}"
        );
    }
}
