"""The folder of one run: what lies where, and how the stages read and write it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ljnet import formats

if TYPE_CHECKING:
    import pandas as pd

    from ljnet.network import AnyNetwork

NETWORKS = ("database", "component")
CURRENT_TABLES = ("currents", "emission", "spread", "paths", "cuts")
TABLES = (
    *("hierarchy", "maximal_sets", "membership", "cycles", "geometries"),
    *("reductions", "eigenvalues", "predictions", "heat_capacity", "fits"),
    *CURRENT_TABLES,
    *("passages", "committors", "warnings"),
)
# The workflow replaces or removes what these hold.
OWN_FOLDERS = (*NETWORKS, "lumps", "exports", "figures", "logs", "work", ".snakemake")


class Results:
    """results/NAME/."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.settings = folder / "settings.json"
        self.figures = folder / "figures" / "index.json"
        self.report = folder / "report.html"
        self.work = folder / "work"
        self.failures = self.work / "failures"
        self.stamps = self.work / "settings"

    def table(self, name: str) -> Path:
        """The path of a table; its name may begin with a folder."""
        return self.folder / f"{name}.parquet"

    def tables(self, *names: str) -> list[Path]:
        """The paths of several tables."""
        return [self.table(name) for name in names]

    def network(self, name: str, landscape: bool) -> list[Path]:
        """The two files of ``database`` or ``component``."""
        return [self.folder / name / file for file in formats.network_files(landscape)]

    def log(self, name: str) -> Path:
        """The path of a job's log."""
        return self.folder / "logs" / f"{name}.log"

    @cached_property
    def component(self) -> AnyNetwork:
        """The network that all the analysis is about."""
        network: AnyNetwork = formats.read_network(self.folder / "component")
        return network

    @cached_property
    def checksum(self) -> str:
        """The input's checksum."""
        stored = (self.network("component", landscape)[0] for landscape in (True, False))
        checksum: str = formats.read_metadata(next(filter(Path.exists, stored)))["checksum"]
        return checksum

    def read(self, name: str) -> pd.DataFrame:
        """A table."""
        return formats.read_table(self.table(name))

    def notes(self, name: str) -> dict[str, Any]:
        """A table's metadata."""
        return formats.read_metadata(self.table(name))

    def write(
        self, name: str, frame: pd.DataFrame, warnings: Sequence[str] = (), **notes: Any
    ) -> None:
        """Write a table. Its warnings and notes travel in its metadata."""
        if warnings:
            notes["warnings"] = list(warnings)
        formats.write_table(frame, self.table(name), checksum=self.checksum, extra=notes)
