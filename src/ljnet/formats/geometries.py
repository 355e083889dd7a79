"""Atomic coordinates: geometries.parquet."""

from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from ljnet import arrays
from ljnet.errors import InputError
from ljnet.formats import tables
from ljnet.formats.atomic import replacing
from ljnet.formats.layout import PathLike

KINDS = ("minimum", "transition_state")


def write_geometries(
    kind: ArrayLike, ids: ArrayLike, coordinates: ArrayLike, path: PathLike, *, checksum: str
) -> None:
    """Write geometries.parquet.

    ``kind`` is ``"minimum"`` or ``"transition_state"``, once or for each id. ``coordinates``
    has the shape (m, N, 3) or (m, 3N).
    """
    labels = arrays.labels(ids, "ids")
    count = len(labels)
    kinds = [kind] * count if isinstance(kind, str) else np.asarray(kind).tolist()
    if len(kinds) != count or not set(kinds) <= set(KINDS):
        raise InputError(f"kind must be one of {KINDS}, given once or for each of the ids.")
    try:
        points = np.asarray(coordinates, np.float64)
    except (TypeError, ValueError):
        raise InputError("coordinates must hold the same number of atoms for each id.") from None
    width = points.size // max(count, 1)
    if points.shape[:1] != (count,) or width % 3:
        raise InputError(f"coordinates has the shape {points.shape}, not ({count}, 3N).")
    offsets = pa.array(np.arange(count + 1) * width, pa.int32())
    table = pa.table(
        {
            "kind": pa.array(kinds, pa.string()),
            "id": labels,
            "coordinates": pa.ListArray.from_arrays(offsets, points.ravel()),
        }
    )
    with replacing(Path(path)) as (part,):
        tables.store(table, part, checksum, None)
