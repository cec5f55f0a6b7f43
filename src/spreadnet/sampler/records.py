"""NumPy records, in which compiled state is kept: fields read by name, and one person's share a cache line."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]


def record_type(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def new_record(dtype: np.dtype[Any], **values: Any) -> Any:
    """One mutable record, zero except for `values`."""
    record = np.zeros(1, dtype=dtype)[0]
    for name, value in values.items():
        record[name] = value
    return record


def flatten(state: Any, prefix: str = "") -> Iterator[tuple[str, Records]]:
    """The arrays of a tree of named tuples, by dotted name."""
    for name, part in zip(state._fields, state, strict=True):
        if isinstance(part, tuple):
            yield from flatten(part, f"{prefix}{name}.")
        else:
            yield prefix + name, np.array(part, ndmin=1)


def unflatten(like: Any, arrays: dict[str, Records], prefix: str = "") -> Any:
    """The inverse of `flatten`, into the structure and types of `like`."""
    parts = []
    for name, part in zip(like._fields, like, strict=True):
        if isinstance(part, tuple):
            parts.append(unflatten(part, arrays, f"{prefix}{name}."))
        else:
            array = arrays[prefix + name].astype(part.dtype)
            parts.append(array[0] if isinstance(part, np.void) else array)
    return type(like)(*parts)
