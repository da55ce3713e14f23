"""Files of remembered objects.

Results folders are passed around, and a pickle can name any function to call. These may name
only the package's own dataclasses and numpy's arrays.
"""

import dataclasses
import io
import pickle
import zlib
from pathlib import Path
from typing import Any

from syncsuite.session import atomic_path

_ARRAYS = {
    ("numpy", "dtype"),
    ("numpy", "ndarray"),
    ("numpy._core.multiarray", "_reconstruct"),
    ("numpy._core.multiarray", "scalar"),
    ("numpy._core.numeric", "_frombuffer"),
}
_CHECKSUM_BYTES = 4


def save(path: Path, value: object) -> None:
    content = pickle.dumps(value, protocol=5)
    with atomic_path(path) as temporary:
        temporary.write_bytes(_checksum(content) + content)


def load(path: Path) -> Any:
    """What was saved; None if the file is missing, damaged, foreign or from other software."""
    try:
        stored = path.read_bytes()
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return _Unpickler(io.BytesIO(content)).load() if checksum == _checksum(content) else None
    except Exception:  # unpickling can raise nearly anything
        return None


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) in _ARRAYS:
            return super().find_class(module, name)
        if module.startswith("syncsuite.") and "." not in name and "__" not in module:
            found = super().find_class(module, name)
            if dataclasses.is_dataclass(found) and found.__dataclass_params__.frozen:  # type: ignore[union-attr]
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is not a result")
