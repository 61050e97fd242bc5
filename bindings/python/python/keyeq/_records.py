"""Results that are plain data. The native module makes them, and later releases may add fields."""

from __future__ import annotations

import html
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from keyeq._native import Code

    _Condition = Literal["intact", "repairable", "repaired", "unrepairable", "unrelated"]


@dataclass(frozen=True, kw_only=True)
class Preset:
    """The code of a standard. Some leave their sizes open, so `example` is a whole name for Code."""

    name: str
    title: str
    example: str


@dataclass(frozen=True, kw_only=True)
class Correction:
    """One symbol that was changed. If `erased`, it had been marked, or was outside the alphabet."""

    position: int
    old: int
    new: int
    erased: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Batch:
    """The outcome for each row of an array. It is true if every row is `ok`.

    `words` are mended, but for those that failed, which are as received; `messages` is a view of them
    without the parity. `errors`, `margin` and `joint` are as in Decoded, and the first two are -1 for a row
    that failed.
    """

    words: NDArray[Any] = field(repr=False)
    messages: NDArray[Any] = field(repr=False)
    ok: NDArray[np.bool_]
    errors: NDArray[np.int32]
    margin: NDArray[np.int32]
    joint: NDArray[np.bool_] = field(repr=False)

    def __bool__(self) -> bool:
        return bool(self.ok.all())


@dataclass(frozen=True, kw_only=True)
class RepairedShards:
    """All the `shards`, mended, data first. `corrupt` has the offsets at which each bad one was wrong.

    `margin` is the checks left over in the worst column: with none, nothing confirms the answer. `joint`
    says whether columns were decoded together, beyond the guarantee.
    """

    shards: list[bytes] = field(repr=False)
    missing: list[int]
    corrupt: dict[int, list[range]]
    margin: int
    joint: bool


@dataclass(frozen=True, kw_only=True)
class FileReport:
    """One file, or one shard. `missing`, `damaged` and `unreadable` are as it was found, before any repair.

    `untrusted` is what could not be mended. `found_in` is another file that has its bytes, `backup` is where
    the replaced one was kept, and `lost_attributes` are what the new one could not be given, such as "owner".
    """

    path: Path
    condition: _Condition
    missing: bool
    damaged: list[range]
    unreadable: list[range]
    untrusted: list[range]
    found_in: Path | None
    backup: Path | None
    lost_attributes: list[str]


@dataclass(frozen=True, kw_only=True)
class Report:
    """The outcome of a verify or a repair. It is true if all is "intact" or "repaired".

    `condition` is that of the `files` and their parity together. `parity_condition` is that of the sidecar,
    the set file, the .par2 files or the manifests. `joint` is as in RepairedShards.

    It is `verified` if a hash confirms it; or for bare shards, a check that was left over. `margin_used` is
    the share of its parity that the worst-hit codeword needs, from 0 to 1; for shard files it is None.
    """

    condition: _Condition
    parity_condition: _Condition
    files: list[FileReport] = field(repr=False)
    joint: bool
    verified: bool
    margin_used: float | None

    def __bool__(self) -> bool:
        return self.condition in ("intact", "repaired")


@dataclass(frozen=True, kw_only=True)
class Finding:
    """The `code` of some samples, its `preset` if it has one, and the calls that other `libraries` take for it.

    Words in text were read in `format`. If `lowest_first`, each must be reversed before it is decoded.

    So many independent words are `intact`, `mended` or `failed`. Of those, the search did not use `held_out`,
    and `held_out_fitting` of them decode. Noise would fit any code so well with a probability of at most
    10**log10_chance.
    """

    code: Code
    preset: str | None
    libraries: dict[str, str]
    format: str | None
    lowest_first: bool
    intact: int
    mended: int
    failed: int
    held_out: int
    held_out_fitting: int
    log10_chance: float


@dataclass(frozen=True, kw_only=True)
class Case:
    """A word for a decoder: the codeword `sent`, as it is `received`, with `erasures` marked.

    The right answer is the Oracle's, and need not be `sent`. `aim` is what the case was built to reach, such
    as "boundary" or "zero_discrepancy".
    """

    aim: str
    sent: list[int]
    received: list[int]
    erasures: list[int]


@dataclass(frozen=True, kw_only=True, repr=False)
class Lesson:
    """Every step of one decode: as `text`, as a page of `html` that needs nothing else, and as `json`."""

    decoded: bool
    text: str
    html: str
    json: str

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        # In a frame of its own, the page's styles and script cannot reach the notebook's.
        return (
            '<iframe title="keyeq lesson" sandbox="allow-scripts" '
            'style="width: 100%; height: 40rem; border: 0; resize: vertical" '
            f'srcdoc="{html.escape(self.html)}"></iframe>'
        )
