"""Reed–Solomon and BCH codes, and files that mend themselves.

>>> import keyeq
>>> code = keyeq.Code("rs:255,223")
>>> word = b"Broken" + code.encode(b"Mended at memory speed")[6:]
>>> decoded = code.decode(word)
>>> decoded.message, decoded.errors
(b'Mended at memory speed', 5)

Success always means a codeword within the radius, a joint decoding reported as such, or a matching hash.
`keyeq.reedsolo` and `keyeq.bchlib` stand in for the packages of those names.
"""

from keyeq._errors import (
    DamageError,
    Error,
    FileError,
    InputError,
    NotFoundError,
    ParameterError,
    ReadOnlyError,
    ShardsError,
    UncorrectableError,
    UnrepairableError,
)
from keyeq._native import (
    Code,
    Decoded,
    Oracle,
    Par2,
    RecoverySet,
    Recurrence,
    ShardCode,
    ShardFiles,
    Sidecar,
    __version__,
    cases,
    explain,
    identify,
    presets,
    recurrence,
)
from keyeq._records import (
    Batch,
    Case,
    Correction,
    FileReport,
    Finding,
    Lesson,
    Preset,
    RepairedShards,
    Report,
)

__all__ = [
    "Batch",
    "Case",
    "Code",
    "Correction",
    "DamageError",
    "Decoded",
    "Error",
    "FileError",
    "FileReport",
    "Finding",
    "InputError",
    "Lesson",
    "NotFoundError",
    "Oracle",
    "Par2",
    "ParameterError",
    "Preset",
    "ReadOnlyError",
    "RecoverySet",
    "Recurrence",
    "RepairedShards",
    "Report",
    "ShardCode",
    "ShardFiles",
    "ShardsError",
    "Sidecar",
    "UncorrectableError",
    "UnrepairableError",
    "__version__",
    "cases",
    "explain",
    "identify",
    "presets",
    "recurrence",
]
