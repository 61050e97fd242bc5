//! Every word of tiny codes, against a search through all codewords.

use crate::support::{Trio, all_words, code, cost};

fn check_every_word(spec: &str, erasure_sets: &[&[usize]]) {
    let code = code(spec);
    let size = code.alphabet_size();
    let codewords: Vec<_> =
        all_words(size, code.message_len()).map(|message| code.encode(&message).unwrap()).collect();
    let mut trio = Trio::new(&code);
    for erasures in erasure_sets {
        for word in all_words(size, code.word_len()) {
            let near =
                codewords.iter().find(|codeword| cost(&word, erasures, codeword) <= code.syndrome_count());
            let decoded = trio.decode(&word, erasures).ok().map(|(codeword, _)| codeword);
            assert_eq!(decoded.as_ref(), near, "{spec} {word:?} {erasures:?}");
        }
    }
}

#[test]
fn reed_solomon_over_binary_fields() {
    check_every_word("rs:n=3,k=1,m=2", &[&[], &[0], &[1], &[2], &[0, 2], &[0, 1, 2]]);
    check_every_word("rs:n=3,k=2,m=2,fcr=1", &[&[], &[1]]);
    check_every_word("rs:n=5,k=1,m=3,fcr=1,step=3", &[&[], &[0], &[1, 4], &[0, 2, 3], &[1, 2, 3, 4]]);
    check_every_word("rs:n=5,k=2,m=3", &[&[], &[4], &[0, 1]]);
    check_every_word("rs:n=6,k=1,m=3,poly=0xd,alpha=5,fcr=4", &[&[]]);
}

#[test]
fn reed_solomon_over_prime_fields() {
    check_every_word("rs:n=4,k=1,p=5,fcr=1", &[&[], &[0], &[1, 3], &[0, 1, 2]]);
    check_every_word("rs:n=6,k=2,p=7,alpha=3", &[&[], &[5]]);
}

#[test]
fn bch() {
    check_every_word("bch:m=3,t=1", &[&[], &[0], &[2, 6], &[0, 1, 2]]);
    check_every_word("bch:m=3,t=3", &[&[], &[3], &[0, 1, 5, 6]]);
    check_every_word("bch:m=4,t=3", &[&[], &[14], &[0, 7, 8], &[0, 1, 2, 3, 4, 5]]);
    check_every_word("bch:m=4,t=2,k=5,order=lsb", &[&[], &[1, 12]]);
    check_every_word("bch:m=4,t=2,fcr=0", &[&[], &[3]]);
    check_every_word("bch:m=4,t=1,fcr=3,k=5", &[&[]]);
}
