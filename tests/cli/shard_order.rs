//! Bare shards that are listed in the wrong order.

use keyeq::faults::Rng;

use crate::shards::contents;
use crate::support::{Folder, random};

struct Stripe {
    folder: Folder,
    options: String,
    /// In the right order. They are scrambled, so that sorting them tells nothing.
    names: Vec<String>,
}

impl Stripe {
    fn new(bytes: &[u8], data: usize, parity: usize, matrix: &str) -> Self {
        let (folder, options) = (Folder::new(), format!("--data {data} --parity {parity} --matrix {matrix}"));
        folder.write("f", bytes);
        folder.run(&format!("shards split {options} f -o d")).exits(0);
        let names =
            Vec::from_iter((0..data + parity).map(|i| format!("d/{:x}", crc32fast::hash(&[i as u8]))));
        names.iter().enumerate().for_each(|(i, name)| folder.rename(&format!("d/f.{i:03}"), name));
        Self { folder, options, names }
    }

    /// Nothing may be written. Returns the order that is advised.
    #[track_caller]
    fn refusal(&self, listed: &[String]) -> String {
        let before = contents(&self.folder);
        let run = self.folder.run(&format!("shards repair {} {}", self.options, listed.join(" "))).exits(2);
        assert!(contents(&self.folder) == before);
        run.says("wrong order").stderr.trim_end().rsplit_once(": ").unwrap().1.into()
    }

    fn swapped(&self, first: usize, second: usize) -> Vec<String> {
        let mut listed = self.names.clone();
        listed.swap(first, second);
        listed
    }
}

#[test]
fn every_swap_is_refused_with_the_right_order() {
    for (data, parity, matrix) in
        [(4, 1, "vandermonde"), (3, 2, "cauchy"), (4, 2, "vandermonde"), (5, 4, "vandermonde")]
    {
        let stripe = Stripe::new(&random(20_000), data, parity, matrix);
        for (first, second) in
            (0..data + parity).flat_map(|first| (0..first).map(move |second| (first, second)))
        {
            let listed = stripe.swapped(first, second);
            // With one check, two shards can have the same weight in it, and then either order is a stripe.
            if parity == 1
                && stripe.folder.run(&format!("shards check {} {}", stripe.options, listed.join(" "))).status
                    == 0
            {
                continue;
            }
            let advised = stripe.refusal(&listed);
            stripe.folder.run(&format!("shards check {} {advised}", stripe.options)).exits(0);
            assert!(parity < 4 || advised == stripe.names.join(" "), "{first} and {second}");
        }
    }
}

/// A code can have symmetries, so the order advised need not be the one written.
#[test]
fn any_order_is_sorted_out_even_with_a_shard_missing() {
    let mut rng = Rng::new(1);
    for (data, parity, matrix) in
        [(10, 4, "vandermonde"), (6, 3, "cauchy"), (17, 3, "vandermonde"), (40, 9, "cauchy")]
    {
        let stripe = Stripe::new(&random(50_000), data, parity, matrix);
        for status in [0, 3] {
            let mut listed = stripe.names.clone();
            (1..listed.len()).for_each(|i| listed.swap(i, rng.below(i as u64) as usize));
            let advised = stripe.refusal(&listed);
            let report = stripe.folder.run(&format!("shards check --json {} {advised}", stripe.options));
            assert_eq!(report.exits(status).json()["corrupt"], serde_json::json!([]));
            let _ = std::fs::remove_file(stripe.folder.path(&stripe.names[1]));
        }
    }
}

#[test]
fn a_swap_is_told_from_damage_beside_it() {
    let stripe = Stripe::new(&b"the same line again\n".repeat(5001), 9, 6, "vandermonde");
    stripe.folder.spoil(&stripe.names[7], 0..5000);
    assert_eq!(stripe.refusal(&stripe.swapped(2, 11)), stripe.names.join(" "));
}

/// In 4+2, swapping shards 2 and 5 gives a stripe whose shard 3 is corrupt throughout.
#[test]
fn a_swap_does_not_pass_for_more_damage_to_a_damaged_shard() {
    let stripe = Stripe::new(&random(80_000), 4, 2, "vandermonde");
    stripe.folder.spoil(&stripe.names[3], 1000..1008);
    let advised = stripe.refusal(&stripe.swapped(2, 5));
    let check = |names: &str| stripe.folder.run(&format!("shards check {} {names}", stripe.options)).exits(3);
    [advised, stripe.names.join(" ")]
        .iter()
        .for_each(|names| _ = check(names).prints("corrupt at bytes 1000-1007"));
}

#[test]
fn a_shells_order_is_put_right_where_the_data_tells_little() {
    let mut stripe = Stripe::new(&[random(3000), vec![0; 7000]].concat(), 10, 4, "vandermonde");
    for (i, name) in stripe.names.iter_mut().enumerate() {
        let numbered = format!("d/part{i}");
        stripe.folder.rename(&std::mem::replace(name, numbered.clone()), &numbered);
    }
    let mut globbed = stripe.names.clone();
    globbed.sort();
    assert_eq!(stripe.refusal(&globbed), stripe.names.join(" "));
}

#[test]
fn damage_that_looks_like_a_move_is_still_mended() {
    let stripe = Stripe::new(&[random(9000), vec![0; 1000]].concat(), 10, 4, "vandermonde");
    let (folder, names) = (&stripe.folder, &stripe.names);
    let (before, repair) =
        (contents(folder), format!("shards repair --no-backup {} {}", stripe.options, names.join(" ")));
    let (first, second) = (folder.read(&names[0]), folder.read(&names[1]));
    let damages: [&dyn Fn(); 3] = [
        &|| folder.write(&names[0], &second),
        &|| {
            [(0, &second, &first), (1, &first, &second)]
                .iter()
                .for_each(|(i, start, end)| folder.write(&names[*i], [&start[..400], &end[400..]].concat()))
        },
        &|| {
            folder.write(&names[0], [0; 1000]);
            folder.remove(&names[9]);
        },
    ];
    for damage in damages {
        damage();
        folder.run(&repair).exits(0);
        assert!(contents(folder) == before);
    }
}
