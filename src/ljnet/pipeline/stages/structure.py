"""From the user's files to the hierarchy and its maximal sets."""

from pathlib import Path

import ljnet
from ljnet import asymptotics, formats
from ljnet.pipeline.results import Results


def parse(
    results: Results, source: Path, rate_convention: str, rate_temperature: float | None
) -> None:
    """Write database/."""
    network = formats.read(
        source, rate_convention=rate_convention, rate_temperature=rate_temperature
    )
    formats.write_network(network, results.folder / "database")


def component(results: Results) -> None:
    """Write component/, whose origin carries the warnings so far."""
    whole = formats.read_network(results.folder / "database")
    part = whole.largest_component()
    part = part.with_warnings(*formats.component_warnings(whole, part))
    formats.write_network(part, results.folder / "component")


def sweep(results: Results) -> None:
    """Write hierarchy.parquet."""
    hierarchy = ljnet.sweep(results.component)
    warnings = []
    if hierarchy.ties:
        warnings.append(
            f"The sweep met {hierarchy.ties:,} {'tie' if hierarchy.ties == 1 else 'ties'} between "
            "equal barriers or energies. The hierarchy is optimal, but not unique."
        )
    results.write(
        "hierarchy", hierarchy.to_frame(), warnings, ground=hierarchy.ground, ties=hierarchy.ties
    )


def maximal_sets(results: Results) -> None:
    """Write maximal_sets.parquet and membership.parquet."""
    frame, ground = results.read("hierarchy"), results.notes("hierarchy")["ground"]
    results.write("maximal_sets", asymptotics.maximal_sets(frame))
    results.write("membership", asymptotics.membership(frame, ground))
