"""Reductions, their eigenvalues over the grid, and what follows from those."""

from collections.abc import Sequence

import pandas as pd

import ljnet
from ljnet import analysis, spectral
from ljnet.errors import InputError
from ljnet.pipeline.job import progress
from ljnet.pipeline.results import Results
from ljnet.pipeline.settings import Bounds, Grid, SettingError
from ljnet.pipeline.stages import choices
from ljnet.reduction import Reduction

DOUBTS = {
    "mixed": "no single eigenpair is the mode there, and the best one found is given",
    "absent": "the reduction removed the mode",
    "lost": "the mode could not be followed",
}


def reduce(results: Results, bounds: Bounds) -> None:
    """Write one reduction's lumps, and the order in which to eliminate them."""
    try:
        reduction = ljnet.reduce(results.component, *bounds)
    except InputError as error:
        raise SettingError("reductions", str(error)) from None
    results.write(
        f"lumps/{bounds.name}",
        reduction.to_frame(),
        states=reduction.states,
        max_degree=reduction.max_degree,
    )
    order = spectral.elimination_order(reduction)
    results.write(f"work/orders/{bounds.name}", pd.DataFrame({"position": order}))


def solver(results: Results, bounds: Bounds) -> spectral.Solver:
    """The solver for a reduction that `reduce` has stored."""
    reduction = Reduction.from_frame(
        results.component, results.read(f"lumps/{bounds.name}"), *bounds
    )
    order = results.read(f"work/orders/{bounds.name}")["position"].to_numpy()
    return spectral.Solver(reduction, order)


def eigenvalues(
    results: Results, bounds: Bounds, temperatures: Grid | None, chunk: int, chunks: int
) -> None:
    """Write one reduction's eigenvalues on one chunk of the grid, counted from 1."""
    grid, sinks = choices.grid(results, temperatures), choices.chosen_sinks(results)
    grid = grid[len(grid) * (chunk - 1) // chunks : len(grid) * chunk // chunks]
    hierarchy, shared = ljnet.sweep(results.component), solver(results, bounds)
    part = f", part {chunk} of {chunks}" if chunks > 1 else ""
    step = progress(f"Eigenvalues of {bounds}{part}", len(grid) * len(sinks))
    frames = [analysis.eigenvalues(shared, hierarchy.mode(sink), grid, step) for sink in sinks]
    results.write(f"work/eigenvalues/{bounds.name}/{chunk}of{chunks}", pd.concat(frames))


def collect(results: Results, reductions: Sequence[Bounds], parts: Sequence[str]) -> None:
    """Write reductions, eigenvalues, predictions and heat_capacity."""
    notes = [results.notes(f"lumps/{bounds.name}") for bounds in reductions]
    sizes = {name: [note[name] for note in notes] for name in ("states", "max_degree")}
    results.write("reductions", pd.DataFrame(reductions).assign(**sizes))

    sinks = choices.chosen_sinks(results)
    frame = pd.concat([results.read(part) for part in parts], ignore_index=True)
    frame = frame.sort_values("sink", key=lambda s: s.map(sinks.index), kind="stable")
    results.write("eigenvalues", frame, _doubts(frame))

    network = results.component
    hierarchy = ljnet.sweep(network)
    modes = [hierarchy.mode(sink) for sink in sinks]
    results.write("predictions", analysis.predictions(network, modes, frame))
    low, high = frame["temperature"].min(), frame["temperature"].max()
    results.write("heat_capacity", analysis.heat_capacity(network, low, high))


def fits(results: Results, ranges: Sequence[tuple[float, float]]) -> None:
    """Write fits.parquet."""
    frame = analysis.fits(results.read("eigenvalues"), ranges)
    fitted = set(frame.dropna()[["t_low", "t_high"]].itertuples(index=False, name=None))
    warnings = [
        f"No fit from T = {low:g} to {high:g}: fewer than two usable eigenvalues lie there."
        for low, high in ranges
        if (low, high) not in fitted
    ]
    results.write("fits", frame, warnings)


def _doubts(frame: pd.DataFrame) -> list[str]:
    """One warning for each mode and network with eigenvalues that are missing or not proven."""
    warnings = []
    doubtful = frame[frame["status"].isin(DOUBTS)]
    groups = doubtful.groupby(["sink", "v_max", "delta_min", "status"], sort=False)["temperature"]
    for (sink, v_max, delta_min, status), temperatures in groups:
        low, high, count = temperatures.min(), temperatures.max(), len(temperatures)
        where = f"{count} temperatures from {low:g} to {high:g}" if count > 1 else f"T = {low:g}"
        warnings.append(
            f"The mode of sink {sink} is {status} on {Bounds(float(v_max), float(delta_min))} "
            f"at {where}: {DOUBTS[status]}."
        )
    return warnings
