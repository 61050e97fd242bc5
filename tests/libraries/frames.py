"""Holds keyeq's frames and notations against the programs that write them. Usage: frames.py KEYEQ"""

import random
import subprocess
import sys
from typing import Any

import bchlib  # type: ignore[import-not-found]
import numpy  # type: ignore[import-not-found]
import qrcode  # type: ignore
import reedsolo  # type: ignore[import-not-found]

RNG = random.Random(1)


def run(*command: str, given: bytes) -> bytes:
    return subprocess.run(command, input=given, capture_output=True, check=True).stdout


def keyeq(*arguments: str, given: bytes) -> bytes:
    return run(sys.argv[1], *arguments, given=given)


def require(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {what}")


def check_frame(code: str, message: bytes, sent: bytes, errors: int) -> None:
    require(keyeq("encode", "--code", code, given=message) == sent, f"{code} encodes otherwise")
    damaged = keyeq("corrupt", "--code", code, "--errors", str(errors), "--seed", "1", given=sent)
    require(damaged != sent and keyeq("decode", "--code", code, given=damaged) == message, f"{code} is not mended")


def check_qr() -> None:
    for version in range(1, 41):
        for level in "LMQH":
            blocks = qrcode.base.rs_blocks(version, getattr(qrcode.constants, f"ERROR_CORRECT_{level}"))
            buffer = qrcode.util.BitBuffer()
            for _ in range(sum(block.data_count for block in blocks)):
                buffer.put(RNG.randrange(1, 256), 8)
            sent = bytes(qrcode.util.create_bytes(buffer, blocks))
            check_frame(f"qr:{version}-{level}", bytes(buffer.buffer), sent, (blocks[0].total_count - blocks[0].data_count) // 2)


def swap_nibbles(data: bytes) -> bytes:
    return bytes((byte << 4 | byte >> 4) & 0xFF for byte in data)


def check_nand() -> None:
    for m, t, step, page, spare, at in [(13, 4, 512, 2048, 64, 36), (13, 8, 512, 2048, 64, 2), (14, 24, 1024, 4096, 224, 56)]:
        for is_lsb, swaps, is_masked in [(False, False, False), (True, False, False), (False, True, True)]:
            bch = bchlib.BCH(t, m=m, swap_bits=is_lsb)
            turn = swap_nibbles if swaps else bytes
            mask = RNG.randbytes(bch.ecc_bytes) if is_masked else bytes(bch.ecc_bytes)
            data, dump = RNG.randbytes(3 * page), b""
            for start in range(0, len(data), page):
                steps = [turn(bch.encode(turn(data[offset : offset + step]))) for offset in range(start, start + page, step)]
                ecc = b"".join(bytes(a ^ b for a, b in zip(own, mask)) for own in steps)
                dump += data[start : start + page] + (b"\xff" * at + ecc).ljust(spare, b"\xff")
            code = f"bch:m={m},t={t},k={8 * step},page={page},spare={spare},ecc-at={at}"
            code += ",order=lsb" * is_lsb + ",nibbles=swapped" * swaps + f",xor={mask.hex()}" * is_masked
            check_frame(code, data, dump, t)


def check_notations() -> None:
    codec = reedsolo.RSCodec(10)
    messages = [bytes(range(245)), bytes(245), RNG.randbytes(245)]
    words = [codec.encode(message) for message in messages]
    rows: Any = numpy.array([list(word) for word in words], dtype=numpy.uint8)
    texts = [repr(words), "\n".join(repr(bytes(word)) for word in words), repr(rows), str(rows), repr([list(row) for row in rows])]
    written = [text.encode() for text in texts]
    written += [run(*tool.split(), given=b"".join(words)) for tool in ["hexdump -C", "xxd", "xxd -a -g1 -c32", "od -Ax -tx1z"]]
    for text in written:
        answer = keyeq("decode", "--code", "rs:255,245", "--format", "dec", given=text)
        require([bytes(map(int, line.split())) for line in answer.splitlines()] == messages, f"misread: {text[:60]!r}")


if __name__ == "__main__":
    check_qr()
    check_nand()
    check_notations()
    print("frames and notations agree with their writers")
