"""The package beside creedsolo, bchlib and the Rust library. `run`, in this folder, builds those and calls this."""

import importlib
import random
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path
from typing import Any

import numpy as np

import keyeq
import keyeq.bchlib
import keyeq.reedsolo

ROUNDS = 16
# So many different words take turns, so that no branch is learnt.
WORD_COUNT = 256
BATCH_ROWS = 16_384


def race(title: str, statement: str, contestants: list[dict[str, Any]], words: list[Any]) -> None:
    """Prints the best time for `statement` on one `word`, with the names of each contestant: ours, then the peer's."""
    timers = [
        timeit.Timer(f"for word in words: {statement}", globals={**own, "words": words})
        for own in contestants
    ]
    rounds = [[timer.timeit(2) / 2 / len(words) for timer in timers] for _ in range(ROUNDS)]
    ours, theirs = map(min, zip(*rounds))
    print(
        f"| {title} | {ours * 1e6:.2f} µs | {contestants[1]['name']} | {theirs * 1e6:.2f} µs | {theirs / ours:.1f}× |"
    )


def reed_solomon(errors: int) -> None:
    code, rng = keyeq.Code("rs:255,223"), random.Random(1)
    messages = [rng.randbytes(223) for _ in range(WORD_COUNT)]
    words = [
        bytearray(code.corrupt(code.encode(data), errors, seed=seed)) for seed, data in enumerate(messages)
    ]
    codec, peer = keyeq.reedsolo.RSCodec(32), importlib.import_module("creedsolo").RSCodec(32)
    for word, message in zip(words, messages):
        assert code.decode(word).message == codec.decode(word)[0] == bytes(peer.decode(word)[0]) == message
    for name, decode in [("`Code`", code.decode), ("`RSCodec`", codec.decode)]:
        contestants = [{"decode": decode}, {"decode": peer.decode, "name": "creedsolo"}]
        race(f"RS(255,223), {errors} errors, {name}", "decode(word)", contestants, words)


def bch(errors: int) -> None:
    code, rng = keyeq.Code("bch:m=13,t=8,k=4096"), random.Random(1)
    sent = [code.encode(rng.randbytes(512)) for _ in range(WORD_COUNT)]
    received = [code.corrupt(word, errors, seed=seed) for seed, word in enumerate(sent)]
    words = [(bytearray(word[:512]), bytearray(word[512:])) for word in received]
    contestants = [
        {"bch": keyeq.bchlib.BCH(8, m=13)},
        {"bch": importlib.import_module("bchlib").BCH(8, m=13), "name": "bchlib"},
    ]
    for own in contestants:
        for word, expected in zip(words, sent):
            data, ecc = word[0].copy(), word[1].copy()
            assert own["bch"].decode(data, ecc) == errors
            own["bch"].correct(data, ecc)
            assert data + ecc == expected
    race(f"BCH (13, 8, 512 B), {errors} errors, `decode`", "bch.decode(*word)", contestants, words)
    mend = "data, ecc = word[0].copy(), word[1].copy(); bch.decode(data, ecc) and bch.correct(data, ecc)"
    if errors:
        race("the same, with a copy and `correct`", mend, contestants, words)


def batch(errors: int, rust: "subprocess.Popen[str]", path: Path) -> None:
    assert rust.stdin and rust.stdout
    code = keyeq.Code("rs:255,223")
    sent = code.encode(random.Random(1).randbytes(223 * BATCH_ROWS))
    path.write_bytes(code.corrupt(sent, errors))
    received = np.fromfile(path, np.uint8).reshape(-1, 255)
    words, theirs, ours = received.copy(), [], dict[bool, list[float]]({True: [], False: []})
    for _ in range(ROUNDS):
        print(path, file=rust.stdin, flush=True)
        seconds, mended = rust.stdout.readline().split()
        assert int(mended) == errors * BATCH_ROWS
        theirs.append(float(seconds))
        for in_place, times in ours.items():
            for _ in range(20):
                words[:] = received
                start = time.perf_counter()
                result = code.decode_rows(words, in_place=in_place)
                times.append(time.perf_counter() - start)
            assert result and result.words.tobytes() == sent
    for in_place, times in ours.items():
        rates = [223 * BATCH_ROWS / min(own) / 1e6 for own in (times, theirs)]
        title = f"`decode_rows`, {errors} errors, {'in place' if in_place else 'to a copy'}"
        print(
            f"| {title} | {rates[0]:.0f} MB/s | Rust, in place | {rates[1]:.0f} MB/s | {rates[0] / rates[1]:.2f}× |"
        )


def main() -> None:
    print("| work | keyeq | peer | peer's figure | ratio |\n|---|--:|---|--:|--:|")
    for errors in (0, 16):
        reed_solomon(errors)
    for errors in (0, 8):
        bch(errors)
    rust = subprocess.Popen(sys.argv[1], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    with rust, tempfile.TemporaryDirectory() as folder:
        for errors in (0, 16):
            batch(errors, rust, Path(folder, "words"))


if __name__ == "__main__":
    main()
