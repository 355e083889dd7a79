"""Whole runs of `ljnet run` on two cores, from the input to the report."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.common import seconds
from ljnet import synthetic

LATTICE = 100_000


def main() -> None:
    print("| Run | Time (s) | Again, with nothing to do (s) | Eigenvalues |\n|---|---|---|---|")
    with TemporaryDirectory() as scratch:
        network, arcs = synthetic.irreversible(LATTICE), Path(scratch, "lattice.csv")
        columns = {name: getattr(network, name) for name in ("tail", "head", "exponent")}
        pd.DataFrame(columns).assign(prefactor=np.exp(network.log_prefactor)).to_csv(arcs)
        for label, source in (
            ("LJ75", "lj75"),
            ("LJ38", "lj38"),
            (f"Irreversible lattice, {LATTICE:,} states", arcs),
        ):
            command = [sys.executable, "-m", "ljnet", "run", source, "--cores", "2"]
            run = partial(subprocess.run, command, cwd=scratch, check=True, capture_output=True)
            first, again = seconds(run), seconds(run)
            table = Path(scratch, "results", Path(source).stem, "eigenvalues.parquet")
            counts = pd.read_parquet(table)["status"].value_counts()
            statuses = ", ".join(f"{count} {status}" for status, count in counts.items())
            print(f"| {label} | {first:.0f} | {again:.1f} | {statuses} |", flush=True)
