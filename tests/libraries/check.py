"""Each real library writes stripes. keyeq must write the same parity, leave them alone, and mend them."""

import ctypes
import importlib
import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

KEYEQ = Path(sys.argv[1]).resolve()
LEN = 2048
FRAGMENT_HEADER = 80
Writer = Callable[[list[bytes], int], list[bytes]]


def in_c(data: list[bytes], m: int, encode: Callable[[Any, Any], object]) -> list[bytes]:
    """Calls `encode` with arrays of pointers to the data and to the parity."""
    # Jerasure wants them aligned.
    memory = ctypes.create_string_buffer((len(data) + m) * LEN + 64)
    starts = [(ctypes.addressof(memory) + 63) // 64 * 64 + i * LEN for i in range(len(data) + m)]
    for start, shard in zip(starts, data):
        ctypes.memmove(start, shard, LEN)
    parity = starts[len(data) :]
    encode((ctypes.c_void_p * len(starts))(*starts), (ctypes.c_void_p * m)(*parity))
    return [ctypes.string_at(start, LEN) for start in parity]


def jerasure(data: list[bytes], m: int) -> list[bytes]:
    library, k = ctypes.CDLL("libJerasure.so.2"), len(data)
    library.reed_sol_vandermonde_coding_matrix.restype = ctypes.c_void_p
    matrix = ctypes.c_void_p(library.reed_sol_vandermonde_coding_matrix(k, m, 8))
    return in_c(data, m, lambda shards, parity: library.jerasure_matrix_encode(k, m, 8, matrix, shards, parity, LEN))


def isa_l(generator: str) -> Writer:
    def write(data: list[bytes], m: int) -> list[bytes]:
        library, k = ctypes.CDLL("libisal.so.2"), len(data)
        matrix, tables = ctypes.create_string_buffer((k + m) * k), ctypes.create_string_buffer(32 * k * m)
        library[generator](matrix, k + m, k)
        library.ec_init_tables(k, m, ctypes.byref(matrix, k * k), tables)
        return in_c(data, m, lambda shards, parity: library.ec_encode_data(LEN, k, m, tables, shards, parity))

    return write


def raid6(data: list[bytes], m: int) -> list[bytes]:
    return in_c(data, m, lambda shards, _: ctypes.CDLL("libisal.so.2").pq_gen(len(data) + m, LEN, shards))


def zfec(data: list[bytes], m: int) -> list[bytes]:
    encoder = importlib.import_module("zfec").Encoder(len(data), len(data) + m)
    return [bytes(shard) for shard in encoder.encode(data)[len(data) :]]


def fragments(data: list[bytes], m: int) -> list[bytes]:
    driver = importlib.import_module("pyeclib.ec_iface").ECDriver(k=len(data), m=m, ec_type="liberasurecode_rs_vand")
    return list(driver.encode(b"".join(data)))


def liberasurecode(data: list[bytes], m: int) -> list[bytes]:
    return [fragment[FRAGMENT_HEADER:] for fragment in fragments(data, m)[len(data) :]]


def snapraid(data: list[bytes], m: int, third: str = "3-parity") -> list[bytes]:
    with tempfile.TemporaryDirectory() as top:
        levels = ["parity", *(third if level == 3 else f"{level}-parity" for level in range(2, m + 1))]
        lines = ["blocksize 1", *(f"{level} {top}/{level}" for level in levels)]
        lines += [f"content {top}/content{copy}" for copy in range(m + 1)]
        for index, shard in enumerate(data):
            Path(top, f"d{index}").mkdir()
            Path(top, f"d{index}", "file").write_bytes(shard)
            lines.append(f"data d{index} {top}/d{index}/")
        Path(top, "conf").write_text("\n".join(lines) + "\n")
        command = ["snapraid", "--test-skip-device", "--test-skip-self", "-c", f"{top}/conf", "sync"]
        subprocess.run(command, check=True, capture_output=True)
        return [Path(top, level).read_bytes() for level in levels]


WRITERS: list[tuple[str, Writer, list[tuple[int, int]]]] = [
    ("cauchy", isa_l("gf_gen_cauchy1_matrix"), [(10, 4), (100, 28)]),
    ("isa-l", isa_l("gf_gen_rs_matrix"), [(3, 2), (7, 2), (7, 3), (15, 4), (21, 4)]),
    ("raid6", raid6, [(3, 2), (30, 2)]),
    ("jerasure", jerasure, [(2, 2), (5, 1), (8, 3), (3, 7), (224, 32)]),
    ("zfec", zfec, [(3, 7), (10, 4), (200, 56)]),
    ("liberasurecode", liberasurecode, [(4, 2), (10, 4), (20, 12)]),
    ("snapraid", snapraid, [(4, 2), (8, 3), (20, 6)]),
    ("snapraid-z", lambda data, m: snapraid(data, m, "z-parity"), [(2, 3), (8, 3), (40, 3)]),
]


def keyeq(status: int, *arguments: object) -> str:
    run = subprocess.run([KEYEQ, "shards", *map(str, arguments)], check=False, capture_output=True, text=True)
    assert run.returncode == status, f"{arguments[:7]} gave {run.returncode}: {run.stdout}{run.stderr}"
    return run.stdout + run.stderr


def check(folder: Path, matrix: str, write: Writer, k: int, m: int) -> None:
    data = [random.randbytes(LEN) for _ in range(k)]
    shards, counts = data + write(data, m), ["--data", k, "--parity", m]
    Path(folder, "f").write_bytes(b"".join(data))
    keyeq(0, "split", *counts, "--matrix", matrix, folder / "f", "-o", folder)
    paths = [folder / f"f.{index:03}" for index in range(k + m)]
    assert [path.read_bytes() for path in paths] == shards, "the parity differs"
    assert json.loads(keyeq(0, "repair", "--json", *counts, *paths))["status"] == "intact"

    def repair(*options: str) -> None:
        keyeq(0, "repair", *options, *counts, *paths)
        assert [path.read_bytes() for path in paths] == shards, "the repair is wrong"

    for path in random.sample(paths, m // 2):
        path.write_bytes(random.randbytes(300) + path.read_bytes()[300:])
    repair()
    for path in random.sample(paths, m - 1 if m > 2 else 0):
        path.write_bytes(random.randbytes(LEN))
    repair("--matrix", matrix)
    for path in random.sample(paths, m):
        path.unlink()
    repair("--matrix", matrix)


def check_headers(folder: Path) -> None:
    """Files as those libraries' own tools save them are refused by name."""
    Path(folder, "f").write_bytes(random.randbytes(5001))
    for k, n, header in [(2, 4, 2), (3, 10, 3), (100, 130, 4)]:
        command = [str(Path(sys.executable).with_name("zfec")), "--quiet", f"-k{k}", f"-m{n}", "f"]
        subprocess.run(command, check=True, cwd=folder)
        said = keyeq(2, "repair", "--data", k, "--parity", n - k, *sorted(folder.glob(f"f.*_{n}.fec")))
        assert f"zfec's header of {header} bytes" in said, said
    paths = [folder / f"fragment{index}" for index in range(6)]
    for path, fragment in zip(paths, fragments([random.randbytes(LEN)] * 4, 2)):
        path.write_bytes(fragment)
    assert "liberasurecode's header" in keyeq(2, "repair", "--data", 4, "--parity", 2, *paths)

    segments = [fragments([random.randbytes(length)] * 4, 2) for length in (1 << 18, 1 << 18, 500)]
    for skipped in (0, FRAGMENT_HEADER):
        for path, *parts in zip(paths, *segments):
            path.write_bytes(b"".join(parts)[skipped:])
        paths[1].unlink()
        assert "Swift" in keyeq(2, "repair", "--data", 4, "--parity", 2, *paths)


def main() -> None:
    random.seed(1)
    for matrix, write, shapes in WRITERS:
        for k, m in shapes:
            print(f"{matrix} {k}+{m}", flush=True)
            with tempfile.TemporaryDirectory() as folder:
                check(Path(folder), matrix, write, k, m)
    with tempfile.TemporaryDirectory() as folder:
        check_headers(Path(folder))


main()
