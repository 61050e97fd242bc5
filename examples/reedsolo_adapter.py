"""Puts PyPI's reedsolo behind the line protocol.

keyeq fuzz --code rs:255,223 -- python3 examples/reedsolo_adapter.py 32    (32 is n - k)
"""

import sys

import reedsolo  # type: ignore[import, unused-ignore]


def main() -> None:
    codec = reedsolo.RSCodec(int(sys.argv[1]))
    for line in sys.stdin:
        tokens = line.split()
        word = bytearray(int(token.lstrip("?")) for token in tokens)
        erasures = [position for position, token in enumerate(tokens) if token.startswith("?")]
        try:
            print(*codec.decode(word, erase_pos=erasures)[1], flush=True)
        except reedsolo.ReedSolomonError:
            print("uncorrectable", flush=True)


if __name__ == "__main__":
    main()
