"""The exceptions. The native module raises them, with their numbers as keyword arguments."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from keyeq._records import Report


class Error(Exception):
    """The base of keyeq's exceptions. Wrong types raise TypeError, and failed I/O raises OSError."""

    __module__ = "keyeq"

    def __init__(self, *args: object, **attributes: object) -> None:
        super().__init__(*args)
        vars(self).update(attributes)

    def __init_subclass__(cls) -> None:
        # Tracebacks and pickles get the public name.
        if cls.__module__ == __name__:
            cls.__module__ = "keyeq.reedsolo" if cls.__name__ == "ReedSolomonError" else "keyeq"


class ParameterError(Error, ValueError):
    """There is no such code, solver or option."""


class InputError(Error, ValueError):
    """The input does not fit the code.

    `value` is the length, symbol or position at fault, and should be from `minimum` to `maximum`. A symbol
    or a shard has a `position`. What does not apply is None.
    """

    value: int | None = None
    minimum: int | None = None
    maximum: int | None = None
    position: int | None = None


class ReadOnlyError(Error, TypeError, ValueError):
    """A buffer that was to be mended in place cannot be written to. bchlib's is a ValueError."""


class FileError(Error):
    """A sidecar, a set or its files cannot be used as they are, and the message says why."""


class NotFoundError(Error):
    """No code fits the samples. `tried` says what was, and `advice` what would help."""

    tried: list[str]
    advice: list[str]


class DamageError(Error):
    """The call was right, and the data is beyond repair."""


class UncorrectableError(DamageError):
    """Some word has no codeword within its radius: 2·errors + erasures is more than `checks`.

    `blocks` are those that failed, counted from 0. `cause` names what showed it in the first, such as
    "too_many_erasures". `salvage` is the message with the words that failed as they were received.
    """

    blocks: list[int]
    checks: int
    cause: str
    salvage: bytes | list[int]


class ShardsError(DamageError):
    """So many shards are `missing` that they cannot be rebuilt; or the damage at byte `offset` cannot be located."""

    missing: int | None = None
    offset: int | None = None


class UnrepairableError(DamageError):
    """A file is beyond repair. `report` says which, and where."""

    report: Report


class ReedSolomonError(DamageError):
    """A chunk is beyond repair. `chunk` says which, counted from 0."""

    chunk: int | None = None
