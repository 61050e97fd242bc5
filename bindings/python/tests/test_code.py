import array
import copy
import doctest
import pickle
import random
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import keyeq
import keyeq.bchlib
import keyeq.reedsolo

CODES = [
    "rs:255,223",
    "ccsds:interleave=4",
    "rs:40,30,puncture=2",
    "bch:m=13,t=8,k=4096",
    "linux-nand:t=4,page=2048,spare=64",
]


@pytest.mark.parametrize("module", [keyeq, keyeq.bchlib, keyeq.reedsolo])
def test_the_docstrings_run(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed


def test_the_manual_runs(tmp_path, monkeypatch):
    manual = Path(__file__).resolve().parents[3] / "docs/python.md"
    monkeypatch.chdir(tmp_path)
    text = manual.read_text(encoding="utf-8").replace("```", "")
    failed, attempted = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "", "", 0))
    assert attempted and not failed


def test_all_that_is_public_has_a_docstring():
    for item in [getattr(keyeq, name) for name in keyeq.__all__] + [keyeq.bchlib.BCH, keyeq.reedsolo.RSCodec]:
        members = vars(item) if isinstance(item, type) else {}
        parts = [part for name, part in members.items() if name[0] != "_" and hasattr(part, "__get__")]
        assert all(part.__doc__ for part in [item, *parts]), item


@pytest.mark.parametrize("name", CODES)
@pytest.mark.parametrize("solver", [None, "berlekamp-massey", "euclid", "mills"])
def test_bytes_are_mended_up_to_the_radius(name, solver):
    code = keyeq.Code(name, solver=solver)
    data = random.Random(1).randbytes(70 * code.message_bytes)
    sent = code.encode(data)
    received = code.corrupt(sent, code.checks // 2, seed=3)
    decoded = code.decode(received)
    assert (decoded.message, decoded.word) == (data, sent)
    assert decoded.errors == len(decoded.corrections) >= 70 * (code.checks // 2)
    per_byte = 8 if code.alphabet_size == 2 else 1
    differing = {at for at in range(len(sent)) if sent[at] != received[at]}
    assert {correction.position // per_byte for correction in decoded.corrections} == differing


def test_a_report_counts_erasures_apart():
    code = keyeq.Code("rs:20,10")
    word = bytearray(code.encode(b"0123456789abc"))
    word[1] = word[21] = word[22] = 0
    decoded = pickle.loads(pickle.dumps(code.decode(word, erasures={21, 30})))
    assert (decoded.message, decoded.errors, decoded.erasures, decoded.margin) == (b"0123456789abc", 2, 2, 6)
    assert decoded.corrections[1] == keyeq.Correction(position=21, old=0, new=ord("b"), erased=True)
    assert word[1] == 0 and code.decode(b"").message == b""


def test_exceptions_carry_their_numbers_through_a_pickle():
    code = keyeq.Code("rs:20,10")
    word = bytearray(code.encode(bytes(range(30))))
    word[0], word[20:29] = 9, b"x" * 9
    with pytest.raises(keyeq.UncorrectableError, match="block 1 of 3") as caught:
        code.decode(word)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.blocks, error.checks) == ([1], 10)
    assert error.salvage == bytes(range(10)) + b"x" * 9 + bytes(range(19, 30))
    with pytest.raises(keyeq.UncorrectableError) as caught:
        code.decode(word[:20], range(11))
    assert caught.value.cause == "too_many_erasures"
    with pytest.raises(keyeq.InputError) as caught:
        code.decode(word[:25])
    assert (caught.value.value, caught.value.minimum, caught.value.maximum) == (5, 11, 20)
    with pytest.raises(keyeq.InputError) as caught:
        code.encode_symbols([1, 256])
    assert (caught.value.position, caught.value.value, caught.value.maximum) == (1, 256, 255)
    with pytest.raises(TypeError, match="position"):
        code.decode(word, np.zeros(60, bool))
    with pytest.raises(keyeq.ParameterError, match="mils"):
        keyeq.Code("rs:20,10", solver="mils")


def test_the_options_hold_and_survive_a_pickle():
    burst = bytearray(keyeq.Code("ccsds:interleave=5").encode(bytes(5 * 223)))
    burst[:100] = random.Random(1).randbytes(100)
    with pytest.raises(keyeq.UncorrectableError):
        keyeq.Code("ccsds:interleave=5").decode(burst)
    joint = pickle.loads(pickle.dumps(keyeq.Code("ccsds:interleave=5", joint=True)))
    assert joint.decode(burst).joint and joint.decode(burst).message == bytes(5 * 223)
    detector = copy.deepcopy(keyeq.Code("rs:7,3", max_errors=0, solver="bm"))
    assert {detector} == {eval(repr(detector))} and detector != keyeq.Code("rs:7,3")
    with pytest.raises(keyeq.UncorrectableError):
        detector.decode(b"\1" + bytes(6))
    assert detector.decode_rows(np.tri(2, 7, -1, np.uint8)).ok.tolist() == [True, False]


def test_every_preset_encodes_and_decodes_symbols():
    for preset in keyeq.presets():
        code, rng = keyeq.Code(preset.example), random.Random(1)
        message = [rng.randrange(code.alphabet_size) for _ in range(code.k)]
        word = code.encode_symbols(message)
        decoded = code.decode_symbols([(word[0] + 1) % code.alphabet_size, *word[1:]])
        assert (decoded.message, decoded.word, decoded.errors) == (message, word, 1), preset


def test_any_buffer_of_bytes_is_read_in_its_order():
    code, data = keyeq.Code("rs:20,10"), b"abcdefgh"
    spread, backwards = bytes(byte for byte in data for _ in range(2)), np.frombuffer(data[::-1], np.uint8)
    for buffer in [bytearray(data), memoryview(spread)[::2], backwards[::-1], array.array("b", data)]:
        assert code.encode(buffer) == code.encode(data)
    for wrong in [np.arange(3), np.zeros((2, 2), np.uint8), "text", [1], 3, None]:
        with pytest.raises(TypeError):
            code.encode(wrong)


@pytest.mark.parametrize(
    ("name", "dtype", "length"),
    [
        ("rs:255,223", np.uint8, 223),
        ("rs:255,223", np.uint8, 100),
        ("rs:255,223", np.int64, 100),
        ("rs:40,30,m=10", ">u2", 30),
        ("bch:m=13,t=4,k=4096", np.uint8, 512),
        ("bch:m=6,t=3", bool, 45),
    ],
)
def test_rows_are_decoded_as_each_would_be(name, dtype, length):
    code, rng = keyeq.Code(name), np.random.default_rng(1)
    size = 256 if dtype == np.uint8 else code.alphabet_size
    messages = rng.integers(0, size, (150, length)).astype(dtype)
    words = code.encode_rows(messages)
    assert (words[:, :length] == messages).all()
    for index, row in enumerate(words):
        row[rng.choice(length, index % (code.checks + 1), replace=False)] ^= True
    mask = rng.random(words.shape) < 1 / words.shape[1]
    before, batch = words.copy(), code.decode_rows(words, mask)
    assert (words == before).all() and batch.ok.any() and not batch
    for index, row in enumerate(words):
        try:
            one = (code.decode if dtype == np.uint8 else code.decode_symbols)(
                row, np.flatnonzero(mask[index])
            )
            expected = (True, one.errors, one.margin, list(one.word), list(one.message))
        except keyeq.UncorrectableError:
            expected = (False, -1, -1, row.tolist(), row[:length].tolist())
        fields = (batch.ok, batch.errors, batch.margin, batch.words, batch.messages)
        assert tuple(field[index].tolist() for field in fields) == expected


def test_rows_are_mended_in_place_whatever_their_strides():
    code = keyeq.Code("rs:20,10")
    sent = code.encode_rows(np.arange(50, dtype=np.uint8).reshape(5, 10))
    wide = np.repeat(sent, 2, axis=1)
    for words in [
        sent.copy(),
        np.asfortranarray(sent),
        wide[:, ::2],
        sent[::-1].copy()[::-1],
        sent.astype(int),
    ]:
        words[:, 3] ^= 1
        assert (code.decode_rows(words).words == sent).all() and (words != sent).any()
        assert code.decode_rows(words, in_place=True).words is words and (words == sent).all()
    frozen = np.frombuffer(sent.tobytes(), np.uint8).reshape(5, 20)
    assert code.decode_rows(frozen) and code.decode_rows(sent[:0]).ok.size == 0
    overlapping = np.lib.stride_tricks.sliding_window_view(np.zeros(30, np.uint8), 20, writeable=True)
    for words in [frozen, sent.tolist(), sent.astype(np.int8), overlapping]:
        with pytest.raises(TypeError):
            code.decode_rows(words, in_place=True)
    for outside in [-1, 256, 2**32]:
        with pytest.raises(keyeq.InputError):
            code.decode_rows(np.full((2, 20), outside))
    assert code.encode_rows(np.ones((1, 10), np.int8)).tolist() == [code.encode_symbols([1] * 10)]


def test_bits_are_not_taken_for_bytes_nor_a_mask_for_positions():
    code, bits = keyeq.Code("bch:m=13,t=8,k=4096"), np.eye(2, 64, dtype=np.uint8)
    words = code.encode_rows(bits, symbols=True)
    assert (code.decode_rows(words, symbols=True).messages == bits).all()
    assert code.encode_rows(bits, symbols=False).shape == (2, 64 + 13)
    for call, rows in [(code.encode_rows, bits), (code.decode_rows, words)]:
        with pytest.raises(keyeq.InputError, match="symbols=True"):
            call(rows)
    with pytest.raises(keyeq.InputError, match="mask"):
        code.decode(bytes(20), np.zeros(20, np.uint8))


def test_threads_share_a_code():
    code = keyeq.Code("rs:255,223")
    messages = [random.Random(seed).randbytes(100_000) for seed in range(16)]
    with ThreadPoolExecutor(4) as pool:
        assert (
            list(pool.map(lambda data: code.decode(code.corrupt(code.encode(data), 9)).message, messages))
            == messages
        )


@pytest.mark.parametrize("call", ["decode", "decode_rows"])
def test_bulk_work_releases_the_gil(call):
    code, gate, has_run = keyeq.Code("rs:255,223"), threading.Lock(), []
    data = bytes(255 * 4000) if call == "decode" else np.zeros((4000, 255), np.uint8)
    options, interval = {} if call == "decode" else {"in_place": True}, sys.getswitchinterval()
    getattr(code, call)(data, **options)
    # The other thread can now run only when this one lets it.
    sys.setswitchinterval(1000)
    try:
        with gate:
            other = threading.Thread(target=lambda: has_run.append(gate.acquire()))
            other.start()
        assert any(getattr(code, call)(data, **options) and has_run for _ in range(5000))
    finally:
        sys.setswitchinterval(interval)
        other.join()
