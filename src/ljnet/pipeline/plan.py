"""From the settings to jobs: their files, their number, their threads and their memory."""

import hashlib
import math
import os
from pathlib import Path
from typing import Any

import ljnet
from ljnet import formats
from ljnet.errors import InputError
from ljnet.pipeline.results import OWN_FOLDERS, TABLES, Results
from ljnet.pipeline.settings import FULL, Bounds, Settings

# Larger inputs are told apart by their size and time stamp, which costs nothing.
MAX_HASHED_BYTES = 200_000_000
MAX_CHUNKS = 16
RECORDS_PER_THREAD = 1_000_000
# Records times temperatures: about half a minute's work, beside which a job's start is nothing.
CHUNK_WORK = 8_000_000
PACKED_SUFFIXES = (".parquet", ".gz", ".npz")
EXPORT_FILES = {
    "pathsample": ("min.data", "ts.data"),
    "discotress": ("edge_conns.dat", "edge_weights.dat", "stat_prob.dat"),
}


class Plan:
    """All that the rules look up. Making one reads the input's files but writes nothing."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        folder = settings.results / settings.name
        self.results = Results(Path() if folder.resolve() == Path.cwd() else folder)
        if settings.sample and not (settings.input / "minima.parquet").exists():
            self.layout = formats.Layout("parquet", True, ())
        else:
            self.layout = _detect(settings)
        protect(settings.input, self.layout.files, self.results)
        self.records = sum(map(_records, self.layout.files))
        self.reductions = {bounds.name: bounds for bounds in (*settings.reductions, FULL)}
        self.exports = {(export.format, export.name): export for export in settings.exports}
        self._values = {
            "input": (
                ljnet.__version__,
                [_fingerprint(file) for file in self.layout.files],
                settings.rate_convention,
                settings.rate_temperature,
            ),
            **{
                key: getattr(settings, key)
                for key in ("sinks", "temperatures", "current_temperatures")
                + ("reductions", "fits", "passages", "exports")
            },
        }

    def stamps(self, *keys: str) -> list[Path]:
        """For each key (by default, all), an empty file that is named after the key's value.

        A rule that takes one as input reruns when that setting changes. Snakemake's own record of
        parameters would do as much, but it stays behind in the folder that Snakemake ran in.
        """
        keys = keys or tuple(self._values)
        digests = (hashlib.sha256(repr(self._values[key]).encode()).hexdigest() for key in keys)
        return [self.results.stamps / f"{k}-{d[:16]}" for k, d in zip(keys, digests, strict=True)]

    def network(self, name: str) -> list[Path]:
        """The files of ``database`` or ``component``."""
        return self.results.network(name, self.layout.landscape)

    def solver(self, reduction: str = FULL.name) -> list[Path]:
        """The files that a solver for one reduction is built from."""
        made = self.results.tables(f"lumps/{reduction}", f"work/orders/{reduction}")
        return self.network("component") + made

    def chunks(self, bounds: Bounds) -> int:
        """How many jobs share the grid of one reduction."""
        if not self.layout.landscape:
            return 1  # It may be irreversible, and then each temperature starts from the last.
        points = len(self.settings.temperatures or range(20))
        work = self.records * points * len(self.settings.sinks or [None])
        if bounds.delta_min:
            work //= 4
        return max(1, min(round(work / CHUNK_WORK), points, MAX_CHUNKS))

    def eigenvalue_parts(self) -> list[str]:
        """The tables that the eigenvalue jobs write, in the order of their rows."""
        return [
            f"work/eigenvalues/{bounds.name}/{chunk + 1}of{self.chunks(bounds)}"
            for bounds in self.settings.reductions
            for chunk in range(self.chunks(bounds))
        ]

    def export_files(self, format: str, name: str) -> list[Path]:
        """The files that an export always has."""
        folder = self.results.folder / "exports" / format / name
        return [folder / file for file in EXPORT_FILES[format]]

    @property
    def threads(self) -> int:
        """For a job that factorises. On a small network, more jobs beat more threads."""
        return min(1 + self.records // RECORDS_PER_THREAD, 16)

    @property
    def current_cases(self) -> int:
        """How many times over the tables of currents hold the network."""
        own = self.settings.current_temperatures
        return (5 if own is None else len(own)) * len(self.settings.sinks or [None])

    def memory(self, bytes_per_record: int) -> Any:
        """A rule's ``mem_mb``, which doubles with each attempt."""
        megabytes = 600 + math.ceil(self.records * bytes_per_record / 1e6)
        return lambda wildcards, attempt: megabytes * 2 ** (attempt - 1)


def protect(source: Path, files: tuple[Path, ...], results: Results) -> None:
    """Refuse a run that would write where its input is."""
    own = [*results.tables(*TABLES), results.settings, results.report]
    own += [results.folder / name for name in OWN_FOLDERS]
    own = [form for path in own for form in _forms(path)]
    theirs = [form for path in (source, *files) for form in _forms(path)]
    clash = any(path.is_relative_to(written) for path in theirs for written in own)
    if clash or source.resolve() == results.folder.resolve():
        raise InputError(
            f"The input {source} lies where this run would write its results, in "
            f"{results.folder.resolve()}. Give the run another name, or another results folder."
        )


def _forms(path: Path) -> tuple[Path, Path]:
    """A path with and without its last link followed: both the link and its target matter."""
    return path.resolve(), path.parent.resolve() / path.name


def _detect(settings: Settings) -> formats.Layout:
    try:
        return formats.detect(settings.input)
    except InputError as error:
        place = settings.places["input"]
        raise InputError(f"{place}: {error}" if ", line " in place else str(error)) from None


def _records(file: Path) -> int:
    """Roughly how many states and connections a file holds."""
    if file.name.startswith(("points.", "geometries.")):
        return 0
    width = 20 if file.suffix in PACKED_SUFFIXES else 80 if file.suffix == ".data" else 30
    return file.stat().st_size // (1000 if file.suffix in (".sqlite", ".db") else width)


def _fingerprint(file: Path) -> tuple[str, str]:
    status = file.stat()
    if status.st_size > MAX_HASHED_BYTES or not os.access(file, os.R_OK):
        return file.name, f"{status.st_size} {status.st_mtime_ns}"
    with file.open("rb") as stream:
        return file.name, hashlib.file_digest(stream, "sha256").hexdigest()
