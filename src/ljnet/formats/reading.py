"""Reads any supported input."""

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np

from ljnet.formats import parquet, tables
from ljnet.formats.layout import PathLike, detect
from ljnet.network import AnyNetwork, Landscape, Origin


def read(
    path: PathLike, *, rate_convention: str = "paper", rate_temperature: float = 1.0
) -> AnyNetwork:
    """Read a database."""
    layout = detect(path)
    files = {f.name: hashlib.sha256(f.read_bytes()).hexdigest() for f in layout.files}
    origin = Origin(layout.format, hashlib.sha256(str(files).encode()).hexdigest(), files)
    if layout.format == "parquet":
        return replace(parquet.read_network(path), origin=origin, rate_convention=rate_convention)
    a, b = (np.loadtxt(f, ndmin=2).T for f in layout.files[:2])
    sets: Any = {
        "set_" + f.name[-1].lower(): tuple(map(int, f.read_text().split()[1:]))
        for f in layout.files
        if f.name in ("min.A", "min.B")
    }
    return Landscape(
        ids=np.arange(1, a.shape[1] + 1),
        energy=a[0],
        fvib=a[1],
        order=a[2].astype(np.int32),
        ts_ids=np.arange(1, b.shape[1] + 1),
        ts_energy=b[0],
        ts_fvib=b[1],
        ts_order=b[2].astype(np.int32),
        min1=b[3].astype(np.int32) - 1,
        min2=b[4].astype(np.int32) - 1,
        origin=replace(origin, **sets),
        rate_convention=rate_convention,
    )


def read_geometries(path: PathLike, minima: Any) -> dict[Any, Any]:
    """The coordinates of those minima that the input has."""
    found = {}
    for file in detect(path).files:
        if file.name == "geometries.parquet":
            t = tables.read_table(file)
            t = t[(t["kind"] == "minimum") & t["id"].isin(list(minima))]
            found = {
                i: np.reshape(c, (-1, 3)) for i, c in zip(t["id"], t["coordinates"], strict=True)
            }
    return found
