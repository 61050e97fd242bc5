import array
import random

import bchlib
import numpy as np
import pytest

import keyeq
from keyeq import bchlib as ours

CODES = [
    {"t": 1, "m": 5},
    {"t": 2, "m": 5},
    {"t": 8, "m": 6},
    {"t": 3, "m": 8, "swap_bits": True},
    {"t": 4, "m": 13},
    {"t": 8, "prim_poly": 8219, "swap_bits": True},
    {"t": 40, "m": 14},
    {"t": 64, "m": 15},
    {"t": 5, "prim_poly": 0x1100B},
]


def state(bch, count):
    return count, sorted(bch.errloc), bch.syn if count else None


@pytest.mark.parametrize("options", CODES, ids=str)
def test_it_gives_what_bchlib_gives_but_for_false_successes(options):
    theirs, bch, rng, seen = bchlib.BCH(**options), ours.BCH(**options), random.Random(1), set()
    for name in ["t", "m", "n", "prim_poly", "ecc_bits", "ecc_bytes", "errloc", "syn"]:
        assert getattr(bch, name) == getattr(theirs, name), name
    longest = (bch.n - bch.ecc_bits) // 8
    for _ in range(200):
        long, cut = rng.randbytes(rng.randrange(3 * longest)), rng.randrange(20)
        assert bch.encode(long) == theirs.encode(long) == bch.encode(long[cut:], bch.encode(long[:cut]))

        data = rng.randbytes(rng.choice([0, longest, rng.randrange(longest + 1)]))
        word = bytearray(data + bch.encode(data))
        for bit in rng.sample(range(8 * len(word)), rng.randrange(bch.t + 4)):
            word[bit // 8] ^= 1 << bit % 8
        data, ecc = word[: len(data)], word[len(data) :]
        expected, result = state(theirs, theirs.decode(data, ecc)), state(bch, bch.decode(data, ecc))
        mended, their_mended, syn = (data[:], ecc[:]), (data[:], ecc[:]), bch.syn
        bch.correct(*mended)
        theirs.correct(*their_mended)
        if result[0] < 0 <= expected[0]:
            assert theirs.decode(*their_mended) != 0
        else:
            assert (result, mended) == (expected, their_mended)
        seen.add(result[0] < 0)

        calculated = bch.encode(data)
        assert state(bch, bch.decode(data, ecc, calculated)) == result
        assert state(bch, bch.decode(data, calc_ecc=bytes(a ^ b for a, b in zip(ecc, calculated)))) == result
        assert state(bch, bch.decode(data, syn=syn)) == result
        odd = [value * (1 - index % 2) for index, value in enumerate(syn)]
        assert bch.compute_even_syn(odd) == theirs.compute_even_syn(odd) == syn
    assert seen == {False, True}


@pytest.mark.parametrize(
    "call",
    [
        "BCH(8)",
        "BCH()",
        "BCH(8, m=4)",
        "BCH(8, m=16)",
        "BCH(0, m=13)",
        "BCH(65, m=13)",
        "BCH(7, m=5)",
        "BCH(8, 8217)",
        "BCH(8, 0x11b)",
        "BCH(8, -1, 13)",
        "BCH(8, 8219, 12)",
        "BCH(8, poly=8219)",
        "BCH(8.0, m=13)",
        "BCH(8, None, 13)",
        "bch.encode('text')",
        "bch.encode([1])",
        "bch.encode(b'a', b'a')",
        "bch.decode()",
        "bch.decode(b'a')",
        "bch.decode(recv_ecc=bytes(7))",
        "bch.decode('a', bytes(7))",
        "bch.decode(b'a', bytes(6))",
        "bch.decode(bytes(1018), bytes(7))",
        "bch.decode(syn=[1])",
        "bch.compute_even_syn([1])",
        "bch.correct()",
        "bch.correct(None)",
        "bch.correct(b'a')",
        "bch.correct(bytearray(1), bytes(7))",
        "setattr(bch, 't', 3)",
    ],
)
def test_it_fails_as_bchlib_fails(call):
    with pytest.raises((TypeError, ValueError, RuntimeError, AttributeError)) as theirs:
        eval(call, {"BCH": bchlib.BCH, "bch": bchlib.BCH(4, m=13)})
    with pytest.raises(theirs.type):
        eval(call, {"BCH": ours.BCH, "bch": ours.BCH(4, m=13)})


def test_syndromes_that_no_bits_give_are_refused():
    bch = ours.BCH(4, m=13)
    assert bch.decode(bytes(11), syn=[1] * 8) == 1 and bch.errloc == (140,)
    for syn in [[1, 0] * 4, [2] * 8, [1, 2, 1, 1, 1, 1, 1, 1], [0] * 7 + [1]]:
        assert (bch.decode(bytes(11), syn=syn), bch.errloc, list(bch.syn)) == (-1, (), syn)


def test_correct_harms_no_buffer():
    bch = ours.BCH(4, m=13)
    ecc, spread = bytearray(bch.encode(bytes(8))), bytearray(b"\1" + bytes(15))
    assert bch.decode(memoryview(spread)[::2], ecc) == 1
    for buffer in [memoryview(spread)[::2], b"\1" + bytes(7), np.array([None])]:
        with pytest.raises(TypeError):
            bch.correct(buffer, ecc)
    with pytest.raises(ValueError, match="8 bytes"):
        bch.correct(spread, ecc)
    for buffer in [array.array("i", spread[:8]), np.frombuffer(spread[:8], np.uint16).reshape(2, 2)]:
        bch.correct(buffer, ecc)
        assert buffer.tobytes() == bytes(8)
    page = spread[:8] + ecc
    bch.correct(page)
    assert page == bytes(15)
    with pytest.raises(keyeq.ReadOnlyError):
        bch.correct(bytes(8))
    with pytest.raises(ValueError):
        bch.decode(bytes(8), b"short")
    assert bch.errloc == () and spread == b"\1" + bytes(15)
