"""Recognises an input from the names and first bytes of its files."""

import os
from dataclasses import dataclass
from pathlib import Path

from ljnet.errors import InputError

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Layout:
    """What an input is.

    Attributes
    ----------
    format : ``pathsample``, ``parquet``, ``pele``, ``discotress``, ``arcs``, ``npz`` or
        ``matrix_market``.
    landscape : Whether reading it gives a Landscape rather than a Network.
    files : Every file that reading it uses.
    """

    format: str
    landscape: bool
    files: tuple[Path, ...]


def network_files(landscape: bool) -> tuple[str, str]:
    """The names of the two tables that hold a landscape, or a general network."""
    if landscape:
        return "minima.parquet", "transition_states.parquet"
    return "states.parquet", "arcs.parquet"


def detect(path: PathLike) -> Layout:
    """Recognise the format of a file or folder, without reading it through."""
    path = Path(path)
    for name, landscape, names in (
        ("pathsample", True, ("min.data", "ts.data")),
        ("parquet", True, network_files(True)),
        ("parquet", False, network_files(False)),
    ):
        if all((path / n).exists() for n in names):
            more = [n for n in ("min.A", "min.B", "geometries.parquet") if (path / n).exists()]
            return Layout(name, landscape, tuple(path / n for n in (*names, *more)))
    raise InputError(f"{path} holds no database. Check the path.")
