"""Compares a run's tables with the reference values of a public database."""

import numpy as np
import pandas as pd

KEY = ["sink", "temperature", "v_max", "delta_min"]


def config_for(database):
    """The settings that produce every reference row."""
    rows = pd.read_csv(database / "expected/eigenvalues.csv")
    spread = pd.read_csv(database / "expected/spread.csv")
    return {
        "input": database,
        "sinks": rows["sink"].unique().tolist(),
        "temperatures": rows["temperature"].unique().tolist(),
        "reductions": rows[["v_max", "delta_min"]].drop_duplicates().to_dict("records"),
        "current_temperatures": spread["temperature"].unique().tolist(),
    }


def check_hierarchy(results, database, unique=True):
    ours, theirs = results.read("hierarchy"), pd.read_csv(database / "expected/hierarchy.csv")
    if unique:
        pd.testing.assert_frame_equal(
            ours[theirs.columns], theirs, check_dtype=False, rtol=0, atol=1e-10
        )
    np.testing.assert_allclose(sorted(ours["delta"]), sorted(theirs["delta"]), rtol=0, atol=1e-10)


def _joined(ours, path, key):
    theirs = pd.read_csv(path)
    both = theirs.merge(ours, on=key, suffixes=("_expected", ""), validate="one_to_one")
    assert len(both) == len(theirs) > 0
    return both


def check_eigenvalues(results, database):
    ours = results.read("eigenvalues").merge(results.read("reductions"))
    both = _joined(ours, database / "expected/eigenvalues.csv", KEY)
    assert set(both["status"]) == {"certified"}
    for column, bound in (("states", 0), ("rank", 0), ("log_eigenvalue", 1e-10), ("share", 1e-6)):
        assert (abs(both[column] - both[f"{column}_expected"]) <= bound).fillna(False).all(), column


def check_currents(results, database):
    theirs = pd.read_csv(database / "expected/currents.csv")
    both = theirs.merge(results.read("currents"), "left", [*KEY[:2], "tail", "head"])
    # Where a reference current is 0 to within the bound, it may be absent or run the other way.
    np.testing.assert_allclose(both["current_y"].fillna(0), both["current_x"], rtol=0, atol=1e-9)
    both = _joined(results.read("spread"), database / "expected/spread.csv", KEY[:2])
    for column in ("emit_90", "emit_99", "absorb_90", "absorb_99"):
        assert both[column].tolist() == both[f"{column}_expected"].tolist()
