"""Has keyeq identify codes that reedsolo and bchlib encode, drawn at random. Usage: identify.py KEYEQ [DRAWS]

Each find must decode the samples, and the library's own spelling of it must encode them again.
"""

import json
import math
import random
import subprocess
import sys
from typing import Any

import bchlib  # type: ignore[import-not-found]
import reedsolo  # type: ignore[import-not-found]

RNG = random.Random(1)


def keyeq(*arguments: str, given: bytes) -> bytes:
    return subprocess.run([sys.argv[1], *arguments], input=given, capture_output=True, check=False).stdout


def primitive_polynomial(m: int) -> int:
    while True:
        polynomial, power, order = RNG.randrange(1 << m, 2 << m) | 1, 2, 1
        while power != 1:
            power, order = min(power << 1, (power << 1) ^ polynomial), order + 1
        if order == (1 << m) - 1:
            return polynomial


def spelled(found: Any, library: str, names: dict[str, Any]) -> Any:
    """The call that keyeq printed, made."""
    return eval(found["libraries"][library], {"__builtins__": {}}, names)


def is_reed_solomon_found() -> bool:
    m = RNG.choice([3, 4, 5, 6, 7, 8, 8, 8, 8])
    order, polynomial = (1 << m) - 1, primitive_polynomial(m)
    generator = 1
    for _ in range(RNG.choice([1, RNG.choice([step for step in range(1, order) if math.gcd(step, order) == 1])])):
        generator = min(generator << 1, (generator << 1) ^ polynomial)
    n = RNG.choice([order, RNG.randint(7, order)])
    parity = RNG.randint(4, max(4, min(n // 2, 32)))
    codec = reedsolo.RSCodec(parity, n, RNG.choice([0, 1, RNG.randrange(order)]), polynomial, generator, m)
    data = bytes(RNG.randint(0, order) for _ in range(RNG.randint(30 * (n - parity), 40 * (n - parity))))
    sent = bytes(codec.encode(data))
    received = bytearray(sent)
    for start in range(0, len(sent) - n, 2 * n):
        received[start + RNG.randrange(n)] ^= RNG.randint(1, order)
    found = json.loads(keyeq("identify", "--json", given=bytes(received)))
    if not found["code"] or keyeq("decode", "--code", found["code"], given=bytes(received)) != data:
        return False
    return bytes(spelled(found, "reedsolo", {"RSCodec": reedsolo.RSCodec}).encode(data)) == sent


def is_bch_found() -> bool:
    page, spare, step = RNG.choice([(512, 16, 512), (2048, 64, 512), (2048, 128, 1024), (4096, 224, 512)])
    m = (8 * step).bit_length() + RNG.randint(0, 1)
    t = RNG.randint(2, min(24, spare // (page // step) * 8 // m))
    bch = bchlib.BCH(t, prim_poly=primitive_polynomial(m), swap_bits=RNG.random() < 0.3)
    data, dump = RNG.randbytes(24 * page), bytearray()
    at = RNG.randint(0, spare - page // step * bch.ecc_bytes)
    for start in range(0, len(data), page):
        ecc = b"".join(bch.encode(data[offset : offset + step]) for offset in range(start, start + page, step))
        dump += data[start : start + page] + (b"\xff" * at + ecc).ljust(spare, b"\xff")
        if RNG.random() < 0.5:
            dump[-spare - RNG.randint(1, page)] ^= 1
    found = json.loads(keyeq("identify", "--json", given=bytes(dump)))
    if not found["code"] or keyeq("decode", "--code", found["code"], given=bytes(dump)) != data:
        return False
    return bool(spelled(found, "bchlib", {"BCH": bchlib.BCH}).encode(data[:step]) == bch.encode(data[:step]))


if __name__ == "__main__":
    draws = int(sys.argv[2]) if len(sys.argv) > 2 else 10
    for name, is_found in [("reedsolo", is_reed_solomon_found), ("bchlib", is_bch_found)]:
        count = sum(is_found() for _ in range(draws))
        print(f"{name}: {count} of {draws} codes found")
        if count < 0.99 * draws:
            sys.exit("FAILED: under 99%")
