"""Reads any supported input."""

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np

from ljnet.formats import parquet, pathsample, tables
from ljnet.formats.layout import PathLike, detect
from ljnet.network import AnyNetwork, Origin


def read(
    path: PathLike, *, rate_convention: str = "paper", rate_temperature: float | None = None
) -> AnyNetwork:
    """Read a database."""
    layout = detect(path)
    files = {f.name: hashlib.sha256(f.read_bytes()).hexdigest() for f in layout.files}
    origin = Origin(layout.format, hashlib.sha256(str(files).encode()).hexdigest(), files)
    if layout.format == "parquet":
        return replace(parquet.read_network(path), origin=origin, rate_convention=rate_convention)
    network = pathsample.read(layout)
    origin = replace(network.origin, format=origin.format, checksum=origin.checksum, files=files)
    return replace(network, origin=origin, rate_convention=rate_convention)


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
