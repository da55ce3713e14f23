"""The numeric arrays of a MATLAB or HDF5 file, under their paths."""

import io
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from syncsuite.drivers.containers import MAX_BYTES, MAX_EXPANSION, stored_text
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.model import Array

HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
#: No lab nests its data deeper. A group that holds itself does.
MAX_DEPTH = 20
#: A table of samples is no wider. An image or a matrix of results is.
MAX_COLUMNS = 1000


class Stored(NamedTuple):
    """``values`` has shape (samples, columns), whichever way round it was saved."""

    path: str
    values: Array
    unit: str = ""


def is_matlab(data: bytes) -> bool:
    """Other programs write their own text before the version and the byte order."""
    return data.startswith(b"MATLAB 7.3") or data[124:128] in (b"\0\1IM", b"\1\0MI")


def arrays_in(source: Source) -> list[Stored]:
    """Fields are joined by points, and the items of a cell or struct array counted from 1."""
    if is_matlab(source.data) and not source.data.startswith(b"MATLAB 7.3"):
        from scipy.io import loadmat  # slow to import

        return list(_in_struct(loadmat(io.BytesIO(source.data), simplify_cells=True), ""))
    import h5py  # slow to import

    with h5py.File(io.BytesIO(source.data), "r") as file:
        return list(_Hdf5(source, file).arrays(file, "", 0))


def _in_struct(node: Any, path: str) -> Iterator[Stored]:
    if hasattr(node, "_fieldnames"):  # scipy leaves the structs in a matrix of cells as they are
        node = {name: getattr(node, name) for name in node._fieldnames}
    if isinstance(node, dict):
        for name, child in node.items():
            if not name.startswith("__"):
                yield from _in_struct(child, _within(path, name))
    elif isinstance(node, list) or (isinstance(node, np.ndarray) and node.dtype == object):
        items = node if isinstance(node, list) else node.ravel(order="F")
        for number, child in enumerate(items, 1):
            yield from _in_struct(child, f"{path}[{number}]")
    elif isinstance(node, np.ndarray | np.number | float | int):
        yield from _tables(path, np.asarray(node))


class _Hdf5:
    """A walk through the groups, which follows no link out of the file and none twice."""

    def __init__(self, source: Source, file: Any) -> None:
        self.source, self.file = source, file
        self.seen: set[Any] = set()
        self.spare_bytes = min(MAX_BYTES, MAX_EXPANSION * len(source.data))

    def arrays(self, node: Any, path: str, depth: int) -> Iterator[Stored]:
        import h5py

        if depth > MAX_DEPTH or node.id in self.seen or node.attrs.get("MATLAB_empty"):
            return
        self.seen.add(node.id)
        for name, value in node.attrs.items():
            if np.size(value) == 1 and not name.startswith("MATLAB"):
                yield from _tables(_within(path, name), np.asarray(value))
        if isinstance(node, h5py.Dataset):
            yield from self._dataset(node, path, depth)
        elif isinstance(node, h5py.Group):
            for name in node:
                if name[0] != "#" and isinstance(node.get(name, getlink=True), h5py.HardLink):
                    yield from self.arrays(node[name], _within(path, name), depth + 1)

    def _dataset(self, dataset: Any, path: str, depth: int) -> Iterator[Stored]:
        import h5py

        if stored_text(dataset.attrs.get("MATLAB_class", "")) == "char" or dataset.shape is None:
            return
        self.spare_bytes -= dataset.nbytes
        if dataset.external or dataset.is_virtual or self.spare_bytes < 0:
            raise self.source.error(f"It does not hold the data that '{path}' claims.", COPY_AGAIN)
        values = np.asarray(dataset[()])
        if h5py.check_ref_dtype(dataset.dtype):
            for number, reference in enumerate(values.ravel(), 1):
                if reference:
                    yield from self.arrays(self.file[reference], f"{path}[{number}]", depth + 1)
        for field in values.dtype.names or ():
            yield from _tables(_within(path, field), values[field])
        units = (
            stored_text(v) for k, v in dataset.attrs.items() if k.casefold() in ("unit", "units")
        )
        is_matlabs = "MATLAB_class" in dataset.attrs  # whose axes are stored last first
        yield from _tables(path, values.T if is_matlabs else values, next(units, ""))


def _tables(path: str, values: Any, unit: str = "") -> Iterator[Stored]:
    """Samples run along the longest axis. A third axis counts markers or sensors."""
    if values.dtype.kind not in "fiu" or not values.size:
        return
    values = np.atleast_1d(values.squeeze())
    values = np.moveaxis(values, int(np.argmax(values.shape)), 0)
    if values.ndim < 3 and values[0].size <= MAX_COLUMNS:
        numbers = values.reshape(len(values), -1).astype(np.float64)
        yield Stored(path, np.where(np.isinf(numbers), np.nan, numbers), unit)
    elif values.ndim == 3 and values[0].size <= MAX_COLUMNS:
        counted = 1 if values.shape[2] == 3 or values.shape[1] not in (3, 4) else 2
        for number, table in enumerate(np.moveaxis(values, counted, 0), 1):
            yield from _tables(f"{path}[{number}]", table, unit)


def _within(path: str, name: str) -> str:
    return f"{path}.{name}" if path else name
