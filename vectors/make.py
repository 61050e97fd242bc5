"""Writes the codeword vectors from independent implementations.

Usage: pip install bchlib galois reedsolo && python3 vectors/make.py
"""

import random
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import bchlib  # type: ignore[import, unused-ignore]
import galois  # type: ignore[import, unused-ignore]
import reedsolo  # type: ignore[import, unused-ignore]

# (n, k, m, poly, alpha, fcr, step)
BINARY_RS = [
    (3, 1, 2, 0x7, 2, 0, 1),
    (7, 4, 3, 0xD, 2, 1, 2),
    (15, 9, 4, 0x13, 2, 1, 1),
    (20, 19, 5, 0x25, 2, 3, 1),
    (26, 19, 8, 0x11D, 2, 0, 1),
    (40, 7, 8, 0x11B, 3, 1, 1),
    (60, 28, 8, 0x187, 2, 112, 11),
    (44, 14, 10, 0x409, 2, 0, 1),
    (30, 21, 12, 0x1069, 2, 1, 1),
]
# (n, k, p, alpha, fcr)
PRIME_RS = [(6, 2, 7, 3, 1), (20, 12, 929, 3, 1), (16, 11, 257, 3, 0)]
# (m, poly, t, fcr, k)
GALOIS_BCH = [
    (3, 0xB, 1, 1, 4),
    (4, 0x13, 3, 1, 5),
    (5, 0x25, 2, 1, 13),
    (6, 0x43, 5, 1, 36),
    (6, 0x43, 2, 0, 21),
    (7, 0x89, 3, 3, 45),
]
# (m, t, message bytes)
LINUX_BCH = [(5, 2, 2), (6, 5, 4), (8, 4, 17), (10, 7, 33), (13, 8, 64), (14, 24, 41), (15, 40, 70)]


def spaced(symbols: Iterable[Any]) -> str:
    return " ".join(str(int(symbol)) for symbol in symbols)


def reed_solomon(rng: random.Random) -> Iterator[str]:
    for n, k, m, poly, alpha, fcr, step in BINARY_RS:
        field = galois.GF(2**m, irreducible_poly=poly, primitive_element=alpha)
        root = field(alpha) ** step
        code = galois.ReedSolomon(2**m - 1, d=n - k + 1, field=field, alpha=root, c=fcr)
        word = code.encode([rng.randrange(2**m) for _ in range(k)])
        spec = f"rs:n={n},k={k},m={m},poly={poly:#x},alpha={alpha},fcr={fcr},step={step}"
        yield f"{spec} dec {spaced(word)}"
    for n, k, p, alpha, fcr in PRIME_RS:
        field = galois.GF(p)
        code = galois.ReedSolomon(p - 1, d=n - k + 1, field=field, alpha=field(alpha), c=fcr)
        word = code.encode([rng.randrange(p) for _ in range(k)])
        yield f"rs:n={n},k={k},p={p},alpha={alpha},fcr={fcr} dec {spaced(word)}"
    for n, k, length in [(255, 223, 500), (20, 15, 31)]:
        stream = reedsolo.RSCodec(n - k, nsize=n).encode(rng.randbytes(length))
        yield f"rs:{n},{k} raw {stream.hex()}"


def bch(rng: random.Random) -> Iterator[str]:
    for m, poly, t, fcr, k in GALOIS_BCH:
        field = galois.GF(2**m, irreducible_poly=poly)
        code = galois.BCH(2**m - 1, d=2 * t + 1, extension_field=field, alpha=field(2), c=fcr)
        word = code.encode([rng.randrange(2) for _ in range(k)])
        yield f"bch:m={m},poly={poly:#x},t={t},fcr={fcr},k={k} bits {spaced(word).replace(' ', '')}"
    for m, t, length in LINUX_BCH:
        for order in ("msb", "lsb"):
            linux = bchlib.BCH(t, m=m, swap_bits=order == "lsb")
            data = rng.randbytes(length)
            yield f"bch:m={m},t={t},k={8 * length},order={order} raw {(data + linux.encode(data)).hex()}"
    linux, page = bchlib.BCH(4, m=13), rng.randbytes(512)
    ecc = bytes(a ^ b ^ 0xFF for a, b in zip(linux.encode(page), linux.encode(b"\xff" * 512), strict=True))
    yield f"linux-nand:k=4096,t=4 raw {(page + ecc).hex()}"


def write(name: str, sources: str, lines: Iterable[str]) -> None:
    header = f"# Made by make.py with {sources}. Each line: code, format, codeword (raw: a stream, in hex).\n"
    Path(__file__).with_name(name).write_text(header + "".join(line + "\n" for line in lines))


if __name__ == "__main__":
    write("reed_solomon.txt", "PyPI's galois and reedsolo", reed_solomon(random.Random(1)))
    write("bch.txt", "PyPI's galois and bchlib", bch(random.Random(2)))
