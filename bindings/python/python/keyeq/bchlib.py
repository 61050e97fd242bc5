"""bchlib 2's `BCH`, on keyeq: write `from keyeq import bchlib`.

>>> bch = BCH(8, m=13)
>>> data = bytearray(b"a NAND page")
>>> ecc = bytearray(bch.encode(data))
>>> data[0] ^= 0x03
>>> bch.decode(data, ecc), bch.errloc
(2, (0, 1))
>>> bch.correct(data, ecc)
>>> data
bytearray(b'a NAND page')
"""

from keyeq._native import BCH

__all__ = ["BCH"]
