"""Currents, passage times and committors. All are of the full network."""

from collections.abc import Sequence

import pandas as pd

import ljnet
from ljnet import analysis, spectral
from ljnet.errors import InputError
from ljnet.pipeline.job import progress
from ljnet.pipeline.results import CURRENT_TABLES, Results
from ljnet.pipeline.settings import FULL, Grid, Passage
from ljnet.pipeline.stages import choices, spectra

COLUMNS = {
    "currents": "sink temperature tail head current in_cut",
    "emission": "sink temperature id emission",
    "spread": "sink temperature emit_90 emit_99 absorb_90 absorb_99 status",
    "paths": "sink kind temperature step id ts_energy fraction",
    "cuts": "sink temperature step tail head",
    "passages": "source target temperature log_mfpt",
    "committors": "pair temperature id log_committor",
}


def currents(results: Results, temperatures: Grid | None, own: Grid | None) -> None:
    """Write currents, emission, spread, paths and cuts."""
    grid = choices.current_grid(results, temperatures, own)
    sinks = choices.chosen_sinks(results)
    if solver := _solver(results, CURRENT_TABLES):
        hierarchy, step = (
            ljnet.sweep(results.component),
            progress("Currents", len(grid) * len(sinks)),
        )
        found = [analysis.currents(solver, hierarchy, hierarchy.mode(s), grid, step) for s in sinks]
        for name in CURRENT_TABLES:
            results.write(name, pd.concat([frames[name] for frames in found]))


def passages(results: Results, temperatures: Grid | None, sets: Sequence[Passage] | None) -> None:
    """Write passages.parquet."""
    grid, (pairs, warnings) = choices.grid(results, temperatures), choices.pairs(results, sets)
    if solver := _solver(results, ["passages"]):
        frame = analysis.passages(solver, pairs, grid, progress("Passage times", len(grid)))
        results.write("passages", frame, warnings)


def committors(
    results: Results, temperatures: Grid | None, own: Grid | None, sets: Sequence[Passage] | None
) -> None:
    """Write committors.parquet."""
    grid, (pairs, _) = (
        choices.current_grid(results, temperatures, own),
        choices.pairs(results, sets),
    )
    if solver := _solver(results, ["committors"]):
        results.write("committors", analysis.committors(solver, pairs, grid))


def _solver(results: Results, tables: Sequence[str]) -> spectral.Solver | None:
    """The full network's solver. If that will not fit, the tables are written empty.

    Someone who chose reductions for that very reason must still get their eigenvalues.
    """
    try:
        return spectra.solver(results, FULL)
    except InputError as error:
        warning = f"Currents, passage times and committors need the full network. {error}"
        for name in tables:
            results.write(name, pd.DataFrame(columns=COLUMNS[name].split()), [warning])
        return None
