"""Ways to run the pipeline in a test: by either command, or stage by stage in this process."""

import json
import re
import subprocess
import sys

from ljnet.pipeline.home import HOME
from ljnet.pipeline.plan import Plan
from ljnet.pipeline.settings import load
from ljnet.pipeline.stages import choices, exports, flows, spectra, structure, summary

LJNET = [sys.executable, "-m", "ljnet"]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--snakefile", str(HOME / "Snakefile")]


def call(command, folder, status=0, **options):
    """Run a command in a folder. Returns all that it printed."""
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=900,
        **options,
    )
    assert done.returncode == status and "Traceback" not in done.stdout, done.stdout
    return done.stdout


def write_config(folder, **keys):
    path = folder / "my.yaml"
    path.write_text("".join(f"{k}: {json.dumps(v, default=str)}\n" for k, v in keys.items()))
    return path


def planned(folder, config, target="tables"):
    """The jobs that Snakemake would run, by the names of their logs."""
    command = [*SNAKEMAKE, target, "--dry-run", "--cores", 2, "--configfile", config]
    return set(re.findall(r"log: .*/logs/(.*)\.log", call(command, folder)))


def run_stages(folder, **config):
    """Every table of a run, in a second or so."""
    plan = Plan(load(overrides={"name": "run", "results": folder, **config}))
    results, s = plan.results, plan.settings
    structure.parse(results, s.input, s.rate_convention, s.rate_temperature)
    structure.component(results)
    structure.sweep(results)
    structure.maximal_sets(results)
    choices.modes(results, s.input, s.sinks)
    for bounds in plan.reductions.values():
        spectra.reduce(results, bounds)
    for bounds in s.reductions:
        for chunk in range(plan.chunks(bounds)):
            spectra.eigenvalues(results, bounds, s.temperatures, chunk + 1, plan.chunks(bounds))
    spectra.collect(results, s.reductions, plan.eigenvalue_parts())
    spectra.fits(results, s.fits)
    flows.currents(results, s.temperatures, s.current_temperatures)
    flows.passages(results, s.temperatures, s.passages)
    flows.committors(results, s.temperatures, s.current_temperatures, s.passages)
    for wanted in s.exports:
        exports.export(results, wanted)
    summary.summarise(results, s)
    return results


def write_landscape(folder, energies, saddles):
    """PATHSAMPLE files whose every prefactor is 1. A saddle is (energy, min1, min2)."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "min.data").write_text("".join(f"{e:.6f} 1.0 1 1.0 1.0 1.0\n" for e in energies))
    rows = (f"{e:.6f} 1.0 1 {a} {b} 1.0 1.0 1.0\n" for e, a, b in saddles)
    (folder / "ts.data").write_text("".join(rows))
    return folder
