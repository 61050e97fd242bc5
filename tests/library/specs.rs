use keyeq::AnyCode;
use keyeq::code::Preset;
use keyeq::faults::Rng;

use crate::support::{Trio, code};

#[test]
fn every_preset_decodes_and_prints_itself_in_full() {
    for preset in Preset::ALL {
        let named = code(preset.example);
        assert_eq!(code(&named.to_string()).to_string(), named.to_string());
        Trio::new(&named).exercise(&mut Rng::new(1));
    }
}

#[test]
fn specifications_mean_what_their_standards_say() {
    for (spec, full) in [
        ("rs:255,223", "rs:n=255,k=223,m=8,poly=0x11d,alpha=2,fcr=0,step=1"),
        (" RS: N=15, K=9, poly=0b10011 ", "rs:n=15,k=9,m=4,poly=0x13,alpha=2,fcr=0,step=1"),
        ("ccsds", "rs:n=255,k=223,m=8,poly=0x187,alpha=2,fcr=112,step=11,basis=dual"),
        ("ccsds-e8:k=100,basis=conventional", "rs:n=116,k=100,m=8,poly=0x187,alpha=2,fcr=120,step=11"),
        ("rs:15,9,poly=x^4 + X + 1", "rs:n=15,k=9,m=4,poly=0x13,alpha=2,fcr=0,step=1"),
        ("DVBT", "rs:n=204,k=188,m=8,poly=0x11d,alpha=2,fcr=0,step=1"),
        ("dab-plus", "rs:n=120,k=110,m=8,poly=0x11d,alpha=2,fcr=0,step=1"),
        ("data-matrix:8,3", "rs:n=8,k=3,m=8,poly=0x12d,alpha=2,fcr=1,step=1"),
        ("aztec-12:n=20,k=9", "rs:n=20,k=9,m=12,poly=0x1069,alpha=2,fcr=1,step=1"),
        ("kp4", "rs:n=544,k=514,m=10,poly=0x409,alpha=2,fcr=0,step=1"),
        ("pdf417:n=17,k=1", "rs:n=17,k=1,p=929,alpha=3,fcr=1,step=1"),
        ("dm-verity:roots=24", "rs:n=255,k=231,m=8,poly=0x11d,alpha=2,fcr=0,step=1"),
        ("bch:15,7", "bch:n=15,k=7,m=4,t=2,poly=0x13,alpha=2,fcr=1"),
        ("dvb-s2:n=43200", "bch:n=43200,k=43040,m=16,t=10,poly=0x1002d,alpha=2,fcr=1"),
        ("dvb-s2-short:n=3240", "bch:n=3240,k=3072,m=14,t=12,poly=0x402b,alpha=2,fcr=1"),
        ("linux-nand:k=8192,t=24", "bch:n=8528,k=8192,m=14,t=24,poly=0x402b,alpha=2,fcr=1,mask=erased-page"),
    ] {
        assert_eq!(code(spec).to_string(), full);
    }
}

#[test]
fn mistakes_are_named() {
    for (spec, advice) in [
        ("", "write rs:N,K"),
        ("rs:255", "needs n and k"),
        ("rs:255,223,prim=1", "\"prim\" is not a key"),
        ("rs:n=9,n=9", "n is given twice"),
        ("rs:n=-1,k=2", "n must be a whole number"),
        ("rs:n=99999999999999999999999,k=2", "n is too large"),
        ("rs:n=7,k=3,m=17", "m must be from 1 to 16"),
        ("rs:n=7,k=3,m=8,poly=0x1d", "x^8 term"),
        ("rs:n=7,k=3,poly=0x11b", "the least is alpha=3"),
        ("rs:n=7,k=3,p=15", "3 divides it"),
        ("rs:n=7,k=3,p=11,m=4", "neither m= nor poly="),
        ("rs:n=70000,k=3,p=998244353", "at most 65536"),
        ("rs:255,223,prim=0x11d", "reedsolo's prim is poly=, and libfec's prim is step="),
        ("rs:255,223,c_exp=8", "are m="),
        ("rs:n=255,nsym=10", "n= and k="),
        ("rs:255,223,gap=11", "step="),
        ("bch:n=127,k=113,poly=0x4377", "comes from 0x89 for m=7"),
        ("bch:t=2,poly=x^10+x^9+x^8+x^6+x^5+x^3+1", "comes from 0x25 for m=5"),
        ("rs:15,11,poly=x^4+15x^3+3x^2+x+12", "the generator follows"),
        ("qr", "qr:n=26,k=19"),
        ("dvb-t:fcr=1", "no parameters"),
        ("ccsds:n=100,k=50", "n − k = 32"),
        ("dm-verity:roots=25", "2 to 24"),
        ("dvb-s2:n=1000", "16200"),
        ("bch:15,6", "no BCH code"),
        ("bch:m=4,t=3,n=15,k=7", "10 ecc bits"),
        ("bch:m=4,t=3,poly=0x537", "looks like a generator"),
        ("bch:n=15,t=3,poly=0x537", "0x13 for m=4"),
        ("bch:m=6,t=11,poly=0xCD930BDD3B2B", "looks like a generator"),
        ("bch:m=4,t=1,order=big", "order is msb or lsb"),
    ] {
        let message = spec.parse::<AnyCode>().unwrap_err().to_string();
        assert!(message.contains(advice), "{spec}: {message}");
    }
}
