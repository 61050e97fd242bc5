"""reedsolo's `RSCodec`, on keyeq: write `from keyeq import reedsolo`.

>>> codec = RSCodec(10)
>>> word = codec.encode(b"hello world")
>>> word[0] = word[4] = 0
>>> message, whole, positions = codec.decode(word)
>>> message, list(positions)
(bytearray(b'hello world'), [4, 0])

There is no global state, so codecs of different fields can be used together, and by many threads. For that
reason `init_tables` and the functions that depend on it are not here.
"""

from __future__ import annotations

import operator
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from keyeq._errors import ParameterError, ReedSolomonError
from keyeq._native import Chunks, reedsolo_polynomial

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from typing_extensions import Buffer

    _Data: TypeAlias = Buffer | NDArray[Any] | Sequence[int] | str

__all__ = ["RSCodec", "ReedSolomonError"]

# A bytearray; or for symbols of over 8 bits, an array('i').
_Symbols: TypeAlias = Any
_Item = TypeVar("_Item")
_DEFAULT_POLYNOMIAL = 0x11D
_MAX_BITS = 16


class RSCodec:
    """Adds `nsym` symbols of parity to each chunk, which then has up to `nsize`.

    The field has `c_exp` bits and the polynomial `prim`; if `nsize` needs more than 8, both are chosen. The
    roots are the powers of `generator` from `fcr` on. Unless `single_gen`, encode() takes another `nsym`.
    """

    def __init__(
        self,
        nsym: int = 10,
        nsize: int = 255,
        fcr: int = 0,
        prim: int = _DEFAULT_POLYNOMIAL,
        generator: int = 2,
        c_exp: int = 8,
        single_gen: bool = True,
    ) -> None:
        nsym, nsize, fcr, prim, generator, c_exp = map(
            operator.index, (nsym, nsize, fcr, prim, generator, c_exp)
        )
        if nsize > 255 and c_exp <= 8:
            c_exp = nsize.bit_length()
        if not 2 <= c_exp <= _MAX_BITS:
            raise ParameterError(f"symbols of {c_exp} bits are asked for, and they can have 2 to {_MAX_BITS}")
        if not 1 < generator < 2**c_exp:
            raise ParameterError(f"generator={generator} is no primitive element of a field of {c_exp} bits")
        if c_exp != 8 and prim == _DEFAULT_POLYNOMIAL:
            chosen = reedsolo_polynomial(c_exp, generator)
            if chosen is None:
                raise ParameterError(
                    f"reedsolo has no polynomial for c_exp={c_exp} and this generator: give prim"
                )
            prim = chosen
            nsize = 2**c_exp - 1 if nsize == 255 else nsize
        if prim >> c_exp != 1:
            raise ParameterError(f"prim={prim:#x} does not have the degree c_exp={c_exp}")

        self.nsym, self.nsize, self.fcr, self.prim = nsym, nsize, fcr, prim
        self.generator, self.c_exp, self.field_charac = generator, c_exp, 2**c_exp - 1
        self._single_gen = single_gen
        self._by_nsym: dict[int, Chunks] = {}
        self._chunks(nsym)

    def _chunks(self, nsym: int) -> Chunks:
        nsym = operator.index(nsym)
        if nsym not in self._by_nsym:
            n = min(self.nsize, self.field_charac)
            if not 0 < nsym < n:
                raise ParameterError(
                    f"nsym={nsym} must be at least 1, and less than the {n} symbols of a chunk"
                )
            roots = f"poly={self.prim},alpha={self.generator},fcr={self.fcr % self.field_charac}"
            # With a larger nsym, encode() makes words that are longer than nsize.
            longest = min(self.nsize + max(nsym - self.nsym, 0), self.field_charac)
            self._by_nsym[nsym] = Chunks(
                f"rs:{longest},{longest - nsym},{roots}", self.nsize - self.nsym, self.nsize
            )
        return self._by_nsym[nsym]

    def _from_text(self, text: str) -> bytes:
        if self.c_exp <= 8:
            raise TypeError("data must be bytes, such as text.encode(), not str")
        return text.encode("latin-1")

    def encode(self, data: _Data, nsym: int | None = None) -> _Symbols:
        """Cuts `data` into chunks, and puts each one's parity after it."""
        if nsym and nsym != self.nsym and self._single_gen:
            raise KeyError(f"nsym={nsym} is not this codec's, which takes single_gen=False")
        chunks = self._by_nsym.get(nsym or self.nsym) or self._chunks(nsym or self.nsym)
        return chunks.encode(self._from_text(data) if isinstance(data, str) else data)

    def decode(
        self,
        data: _Data,
        nsym: int | None = None,
        erase_pos: Iterable[int] | None = None,
        only_erasures: bool = False,
    ) -> tuple[_Symbols, _Symbols, _Symbols]:
        """Returns the message, the message with its parity, and the positions that were mended.

        Those count from the start of their chunk: first its erasures, then its errors from last to first.
        `erase_pos` count from the start of `data`. Raises ReedSolomonError unless each chunk is within
        2·errors + erasures ≤ nsym of a codeword; or with `only_erasures`, if it has any errors.
        """
        chunks = self._by_nsym.get(nsym or self.nsym) or self._chunks(nsym or self.nsym)
        return chunks.decode(
            self._from_text(data) if isinstance(data, str) else data, erase_pos, only_erasures
        )

    def check(self, data: _Data, nsym: int | None = None) -> list[bool]:
        """For each chunk, whether it is a codeword."""
        chunks = self._by_nsym.get(nsym or self.nsym) or self._chunks(nsym or self.nsym)
        return chunks.check(self._from_text(data) if isinstance(data, str) else data)

    def chunk(self, data: Sequence[_Item], chunksize: int) -> Iterator[Sequence[_Item]]:
        """Yields `data` in slices of `chunksize`."""
        return (data[start : start + chunksize] for start in range(0, len(data), chunksize))

    def maxerrata(
        self, errors: int | None = None, erasures: int | None = None, verbose: bool = False
    ) -> tuple[int, int]:
        """The most errors, and the most erasures, that a chunk can have: of either kind, or beside those given."""
        manner = "simultaneously"
        if erasures is not None and erasures >= 0:
            errors = (self.nsym - erasures) // 2
        elif errors is not None and errors >= 0:
            erasures = self.nsym - 2 * errors
        else:
            errors, erasures, manner = self.nsym // 2, self.nsym, "independently"
        if min(errors, erasures) < 0:
            raise ReedSolomonError(f"that is more than {self.nsym} symbols of parity can mend")
        if verbose:
            print(f"This codec can correct up to {errors} errors and {erasures} erasures {manner}")
        return errors, erasures

    @cached_property
    def gen(self) -> dict[int, _Symbols]:
        """By nsym, the generator polynomial, highest term first. It is the codeword of the message 1."""
        counts = [self.nsym] if self._single_gen else range(1, min(self.nsize, self.field_charac))
        return {nsym: self._chunks(nsym).encode([1]) for nsym in counts}

    @cached_property
    def gf_exp(self) -> _Symbols:
        """The powers of the generator, twice over."""
        # The parity of the message x, under the one root g, is x·g.
        times = Chunks(f"rs:2,1,poly={self.prim},alpha={self.generator},fcr=1", 1, 2)
        products, powers = times.encode(range(self.field_charac + 1))[1::2], [1]
        for _ in range(2 * self.field_charac - 1):
            powers.append(products[powers[-1]])
        return self._as_symbols(powers)

    @cached_property
    def gf_log(self) -> _Symbols:
        """The logarithm of each element, and 0 for 0."""
        return self._as_symbols([0, *sorted(range(self.field_charac), key=self.gf_exp.__getitem__)])

    def _as_symbols(self, values: list[int]) -> _Symbols:
        return bytearray(values) if self.c_exp <= 8 else array("i", values)

    def __setattr__(self, name: str, value: object) -> None:
        super().__setattr__(name, value)
        # reedsolo reads its options at each call.
        if name in ("nsym", "nsize", "fcr"):
            self._by_nsym = {}

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_by_nsym": {}}
