"""Whatever is passed, the result is an answer or an ordinary exception. A panic is no Exception, and so fails these."""

import array
import ctypes
import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import keyeq
from keyeq.bchlib import BCH
from keyeq.reedsolo import RSCodec

ORDINARY = (
    keyeq.Error,
    TypeError,
    ValueError,
    OverflowError,
    LookupError,
    RuntimeError,
    MemoryError,
    BufferError,
)
NAMES = ["rs:20,10", "rs:7,3,m=3", "rs:20,10,m=9", "rs:10,4,p=11", "pocsag", "qr-format", "bch:m=8,t=2"]
NAMES += ["rs:12,8,interleave=2,puncture=1", "linux-nand:t=4,page=512,spare=16"]


def oddities():
    released = memoryview(b"gone")
    released.release()
    numbers = [None, True, -1, 0, 1, 2, 3, 8, 13, 255, 2**16, 2**31 - 1, 2**32, 2**63, 2**64 - 1, 10**30, 1.5]
    texts = ["", "mills", "\ud800", "a\0b", *NAMES]
    buffers = [
        b"",
        b"\xff",
        bytes(2),
        bytes(7),
        bytearray(15),
        bytes(range(20)),
        b"\xff" * 41,
        bytearray(528),
    ]
    buffers += [
        released,
        memoryview(bytearray(40))[::-2],
        array.array("d", [1]),
        (ctypes.c_int * 5)(),
        ctypes.c_int(),
    ]
    lists = [
        [],
        [0],
        [0] * 8,
        [1] * 15,
        [1] * 32,
        [3] * 20,
        [-1],
        [2**32],
        [[1]],
        [None] * 4,
        [b"ab", None, b"c", b""],
    ]
    lists += [[b""] * 4, [b"abc"] * 2, [[0] * 20] * 2, {1: 2}, {1}, [Fraction(1, 2)], object()]
    shapes = [(), (0,), (20,), (0, 20), (3, 0), (3, 4), (3, 15), (2, 20), (2, 32), (2, 2, 2)]
    arrays = [np.ones(shape, kind) for shape in shapes for kind in ["u1", "i1", ">i4", "u8", "?", "f4", "O"]]
    arrays += [np.frombuffer(bytearray(161), "u4", offset=1).reshape(2, 20), np.ones((20, 2), "u1").T]
    return [numbers, numbers, texts, buffers, buffers, lists, lists, arrays]


def calls():
    for name in NAMES:
        code, oracle = keyeq.Code(name), keyeq.Oracle(name)
        for method in ["encode", "encode_symbols", "encode_rows"]:
            yield getattr(code, method), 1
        yield from [
            (code.decode, 2),
            (code.decode_symbols, 2),
            (code.decode_rows, 2),
            (code.corrupt, 2),
            (oracle.answer, 2),
        ]
        yield lambda words, code=code: code.decode_rows(words, in_place=True), 1
        yield lambda word, erasures=None, code=code: keyeq.explain(code, word, erasures), 2
        for other in NAMES:
            case = list(keyeq.cases(other, 3))[-1]
            yield (
                lambda reply, case=case, oracle=oracle: (
                    oracle.judge(case, reply),
                    oracle.shrink(case, bool),
                ),
                1,
            )
    for codec in [
        RSCodec(4),
        RSCodec(2, c_exp=3),
        RSCodec(4, 20, c_exp=9, single_gen=False),
        RSCodec(2, c_exp=4, prim=19),
    ]:
        yield from [(codec.encode, 2), (codec.decode, 4), (codec.check, 2), (codec.maxerrata, 2)]
    for bch in [BCH(4, m=13), BCH(1, m=7), BCH(2, m=5, swap_bits=True)]:
        yield from [(bch.encode, 2), (bch.decode, 4), (bch.correct, 2), (bch.compute_even_syn, 1)]
        yield lambda syn, data=None, bch=bch: (bch.decode(data, syn=syn), bch.syn, bch.errloc), 2
    for shards in [keyeq.ShardCode(2, 2), keyeq.ShardCode(2, 2, "leopard16")]:
        yield from [(shards.encode, 1), (shards.verify, 1), (shards.repair, 1), (shards.recognize, 3)]
    yield from [
        (keyeq.Code, 1),
        (keyeq.ShardCode, 3),
        (RSCodec, 6),
        (BCH, 4),
        (keyeq.cases, 2),
        (keyeq.Oracle, 1),
    ]
    yield lambda terms, modulus=None, index=0: keyeq.recurrence(terms, modulus=modulus).term(index), 3
    yield lambda errors, message=None: keyeq.explain("rs:7,3", errors=errors, message=message), 2
    yield lambda block, samples=b"": keyeq.identify(samples, block=block), 1


def test_no_argument_makes_a_panic():
    rng, kinds, answers, refusals = random.Random(1), oddities(), 0, 0
    for call, most in calls():
        for _ in range(150 * most**2):
            try:
                call(*[rng.choice(rng.choice(kinds)) for _ in range(rng.randint(1, most))])
                answers += 1
            except ORDINARY:
                refusals += 1
    assert answers > 1000 and refusals > 1000


@pytest.mark.parametrize(
    "call",
    [
        "code.encode(np.broadcast_to(np.uint8(0), 2**60))",
        "code.encode_symbols(range(2**60))",
        "code.encode_rows(np.broadcast_to(np.uint8(0), (2**55, 10)))",
        "code.decode_rows(np.broadcast_to(np.uint8(0), (2**55, 20)))",
        "code.decode_rows(np.broadcast_to(0, (2**50, 20)))",
        "code.encode_rows(np.broadcast_to(0, (2**50, 10)))",
        "code.decode(bytes(20), range(2**60))",
        "RSCodec().encode(range(2**60))",
        "keyeq.ShardCode(2, 2).encode(range(2**60))",
    ],
)
def test_what_no_memory_holds_is_refused(call):
    with pytest.raises((MemoryError, keyeq.InputError)):
        eval(call, {**globals(), "code": keyeq.Code("rs:20,10")})


def test_numpy_is_needed_only_for_rows():
    program = """
import sys
sys.modules["numpy"] = sys.modules["typing_extensions"] = None
import keyeq, keyeq.bchlib, keyeq.reedsolo
code = keyeq.Code("rs:7,3")
print(code.decode(code.encode(b"abc"), [0]).message, code.decode_symbols([1] + [0] * 6).errors)
try:
    code.decode_rows([[0] * 7])
except ImportError:
    print("ImportError")
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == [
        "b'abc'",
        "1",
        "ImportError",
    ]
