//! What other libraries call a code's parameters.

/// How to say `key` here. It is in lower case, with `-` for `_`.
pub(super) fn advice(key: &str) -> Option<&'static str> {
    Some(match key {
        "prim" => "reedsolo's prim is poly=, and libfec's prim is step=",
        "gfpoly" | "prim-poly" | "primpoly" | "primitive-poly" | "irreducible-poly" | "polynomial" => {
            "the field polynomial is poly="
        }
        "c-exp" | "symsize" | "mm" | "bits" => "the bits in a symbol are m=",
        "nsym" | "nroots" | "num-roots" | "ecc-len" | "npar" | "parity" => {
            "give n= and k=, whose difference is the number of parity symbols: nsym=10 is rs:n=255,k=245"
        }
        "nsize" | "nn" => "the length of a word is n=",
        "kk" => "the length of a message is k=",
        "pad" => "a shortened code has its own n= and k=: take pad off both",
        "generator" => "reedsolo's generator is alpha=; the generator polynomial follows from the other keys",
        "primitive-element" => "the primitive element is alpha=",
        "first-root" | "first-consecutive-root" | "fcs" | "b" | "c" => "the first root is fcr=",
        "root-gap" | "generator-root-gap" | "root-step" => "the step between roots is step=",
        "swap-bits" => "Linux's swap_bits is order=lsb",
        "depth" | "interleaving" | "interleave-depth" => "the depth is interleave=",
        "oob" | "oobsize" => "the spare bytes of a page are spare=",
        _ => return None,
    })
}
