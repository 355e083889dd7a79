"""All that a search has found, and its form on disk."""

import json
import os
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from ljnet.clusters.points import MINIMUM, TRANSITION_STATE, PointTable, Records
from ljnet.errors import InputError

VERSION = 1
STATE = "state.npz"
COORDINATES = ("minima.f32", "transition_states.f32")
KINDS = (MINIMUM, TRANSITION_STATE)


@dataclass
class Checkpoint:
    """The minima and transition states found so far.

    Coordinates go to disk as they are found, and `save` replaces the records in one step. A run
    that is killed leaves surplus coordinates at most, which the next one overwrites.

    Attributes
    ----------
    rounds : How many batches of searches have been made. It numbers the random streams.
    runs : The settings, time and number of searches of each run so far.
    """

    folder: Path
    atoms: int
    minima: PointTable
    saddles: PointTable
    rounds: int = 0
    runs: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def create(
        cls, folder: Path, atoms: int, minima: Records | None = None, saddles: Records | None = None
    ) -> Self:
        """A checkpoint that holds the given records."""
        folder.mkdir(parents=True, exist_ok=True)
        low, high = (
            PointTable(np.zeros(0, kind) if held is None else held, folder / name, atoms)
            for held, kind, name in zip((minima, saddles), KINDS, COORDINATES, strict=True)
        )
        return cls(folder, atoms, low, high)

    @classmethod
    def load(cls, folder: Path) -> Self:
        """The checkpoint as it was last saved."""
        try:
            with (folder / STATE).open("rb") as file, np.load(file) as state:
                notes = json.loads(str(state["notes"]))
                tables = state["minima"], state["saddles"]
            if notes["version"] != VERSION:
                raise ValueError(f"it has version {notes['version']}, not {VERSION}")
            for records, name in zip(tables, COORDINATES, strict=True):
                rows = np.flatnonzero(~np.isnan(records["moments"][:, 0])).max(initial=-1) + 1
                if (folder / name).stat().st_size < 12 * notes["atoms"] * rows:
                    raise ValueError(f"{name} is cut short")
            rounds, runs = notes["rounds"], notes["runs"]
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
            raise InputError(
                f"{folder}: the checkpoint cannot be read ({error}). "
                "Delete that folder to go on from the tables beside it."
            ) from None
        checkpoint = cls.create(folder, notes["atoms"], *tables)
        checkpoint.rounds, checkpoint.runs = rounds, runs
        return checkpoint

    def save(self) -> None:
        """Put the records on disk, after the coordinates that they point to."""
        self.minima.sync()
        self.saddles.sync()
        notes = {"version": VERSION, "atoms": self.atoms, "rounds": self.rounds, "runs": self.runs}
        draft = self.folder / f"{STATE}.partial"
        with draft.open("wb") as file:
            np.savez(
                file,
                notes=json.dumps(notes),
                minima=self.minima.records,
                saddles=self.saddles.records,
            )
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self.folder / STATE)

    def close(self) -> None:
        """Close the files, without saving."""
        self.minima.close()
        self.saddles.close()
