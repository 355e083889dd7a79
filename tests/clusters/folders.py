"""Checks on a folder that the sampler wrote."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from clusters import reference

import ljnet


def tables(folder):
    """The minima and the transition states, by id."""
    names = ("minima.parquet", "transition_states.parquet")
    return [pd.read_parquet(folder / name).set_index("id") for name in names]


def geometries(folder):
    """Coordinates by (kind, id)."""
    frame = pd.read_parquet(folder / "geometries.parquet")
    return frame.set_index(["kind", "id"])["coordinates"]


def confirm_path(folder, sink):
    """Descend from each saddle on a sink's MinMax path, and return how many there are."""
    hierarchy = ljnet.sweep(ljnet.read(folder).largest_component())
    path = hierarchy.minmax_path(hierarchy.mode(sink).k)
    (minima, saddles), points = tables(folder), geometries(folder)
    for step in pairwise(path):
        between = saddles["min1"].isin(step) & saddles["min2"].isin(step)
        saddle = saddles["energy"][between & (saddles["min1"] != saddles["min2"])].idxmin()
        point = points["transition_state", saddle]
        assert reference.energy(point) == pytest.approx(saddles["energy"][saddle], abs=1e-9)
        assert reference.fvib(point) == pytest.approx(saddles["fvib"][saddle], abs=1e-4)
        recorded = minima["energy"][list(step)].sort_values()
        for end, (minimum, energy) in zip(reference.ends(point), recorded.items(), strict=True):
            assert reference.energy(end) == pytest.approx(energy, abs=1e-7), f"saddle {saddle}"
            assert reference.same_structure(end, points["minimum", minimum])
    return len(path) - 1


def matches(minima, energies, fvibs):
    """The id of the minimum that has each energy and fvib, or 0."""
    ids = []
    for energy, fvib in zip(energies, fvibs, strict=True):
        same = (abs(minima["energy"].values - energy) < 1e-6) & (
            abs(minima["fvib"].values - fvib) < 1e-2
        )
        ids.append(minima.index[same.argmax()] if same.any() else 0)
    return np.array(ids)


def assert_extends(old, new):
    """Every point of the old tables is in the new ones, under the same id."""
    for before, after in zip(old, new, strict=True):
        columns = ["energy", "fvib", "order"]
        pd.testing.assert_frame_equal(after.loc[before.index, columns], before[columns])
