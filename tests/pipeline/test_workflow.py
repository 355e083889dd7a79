"""The workflow as users run it."""

import json
import shutil
from pathlib import Path

import expected
import pytest
from runs import LJNET, SNAKEMAKE, call, planned, write_config, write_landscape

from ljnet import formats
from ljnet.pipeline import locks
from ljnet.pipeline.home import HOME
from ljnet.pipeline.results import Results

COMMANDS = {
    "ljnet": [*LJNET, "run", "--cores", 2, "--tables-only"],
    "snakemake": [*SNAKEMAKE, "tables", "--cores", 2, "--configfile"],
}
CONFIG = {
    "input": "my {données}",
    "name": "é run",
    "temperatures": [0.1, 0.15, 0.2],
    "current_temperatures": [0.1],
    "fits": [[8, 9]],
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A folder in which `ljnet run` has made the tables, and what it printed."""
    folder = tmp_path_factory.mktemp("run") / "a folder"
    shutil.copytree(HOME / "resources/synthetic", folder / CONFIG["input"])
    return folder, call([*COMMANDS["ljnet"], write_config(folder, **CONFIG)], folder)


def assert_reported(results):
    assert results.report.read_text(encoding="utf-8").rstrip().endswith("</html>")
    drawn = {path.stem for path in results.figures.parent.glob("*.png")}
    assert drawn == {path.stem for path in results.figures.parent.glob("*.pdf")} >= {"arrhenius"}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "sets", "states"), [("lj38", 116, 900), ("lj13", 269, 1510)])
def test_from_raw_files_to_the_reference_values_and_figures(tmp_path, data, name, sets, states):
    has_spectra = name == "lj38"
    settings = expected.config_for(data / name) if has_spectra else {"input": data / name}
    call([*SNAKEMAKE, "--cores", 2, "--configfile", write_config(tmp_path, **settings)], tmp_path)
    results = Results(tmp_path / "results" / name)
    expected.check_hierarchy(results, data / name)
    if has_spectra:
        expected.check_eigenvalues(results, data / name)
        expected.check_currents(results, data / name)
    assert results.read("eigenvalues")["status"][0] == "certified"
    assert (len(results.read("maximal_sets")), len(results.read("membership"))) == (sets, states)
    assert_reported(results)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["pele/lj15.sqlite", "discotress"])
def test_other_programs_files_run_to_a_report(tmp_path, data, source):
    call([*LJNET, "run", data / source], tmp_path)
    assert_reported(Results(tmp_path / "results" / Path(source).stem))


@pytest.mark.slow
def test_the_sample_rule_runs_only_on_request_and_builds_the_input(tmp_path):
    config = write_config(tmp_path, input="lj7", sample={"atoms": 7, "minutes": 0.05})
    assert "sample" not in planned(tmp_path, config)
    assert "lj7 does not exist" in call([*COMMANDS["snakemake"], config], tmp_path, status=1)
    call([*SNAKEMAKE, "sample", "--cores", 2, "--configfile", config], tmp_path)
    call([*COMMANDS["snakemake"], config], tmp_path)
    energies = Results(tmp_path / "results/lj7").read("component/minima")["energy"]
    assert sorted(energies) == pytest.approx([-16.505384, -15.935043, -15.593211, -15.533060])


def test_a_run_stays_in_its_folder_and_says_what_it_did(finished):
    folder, printed = finished
    assert {path.name for path in folder.iterdir()} == {CONFIG["input"], "my.yaml", "results"}
    assert printed.count("Warning: No fit from T = 8 to 9") == 1
    results = Results(folder / "results" / CONFIG["name"])
    assert not results.report.exists()
    assert json.loads(results.settings.read_text())["reductions"] == [
        {"v_max": None, "delta_min": 0}
    ]
    assert "BLAS threads: 1." in results.log("eigenvalues-full-1of1").read_text()
    stamps = [formats.read_metadata(path) for path in results.folder.rglob("*.parquet")]
    assert len({(s["checksum"], s["ljnet_version"], s["format_version"]) for s in stamps}) == 1


@pytest.mark.parametrize(
    ("change", "jobs"),
    [
        ({}, ""),
        ({"fits": [[0.1, 0.2]], "current_temperatures": [0.2]}, "fits currents committors"),
        ({"temperatures": [0.1]}, "eigenvalues-full-1of1 collect fits passages"),
        ({"reductions": [{}, {"v_max": 5}]}, "reduce-v5 eigenvalues-v5-1of1 collect fits"),
    ],
)
def test_a_change_reruns_only_what_depends_on_it(finished, tmp_path, change, jobs):
    """Also across the two commands, which share none of Snakemake's own records."""
    config = write_config(tmp_path, **CONFIG | change)
    assert planned(finished[0], config) == {*jobs.split(), *(["summary"] if jobs else [])}
    shutil.rmtree(finished[0] / ".snakemake")


def test_a_second_run_in_the_same_folder_is_refused(finished, tmp_path):
    results = Results(finished[0] / "results" / CONFIG["name"])
    config = write_config(tmp_path, **CONFIG | {"fits": []})
    with locks.hold(results.work / "run.lock"):
        printed = call([*COMMANDS["ljnet"], config], finished[0], status=1)
    assert "Another run is writing" in printed and results.settings.exists()


@pytest.mark.parametrize("command", COMMANDS)
def test_a_damaged_input_leaves_one_message_and_no_old_table(finished, tmp_path, command):
    shutil.copytree(finished[0] / "results", tmp_path / "results")
    write_landscape(tmp_path / "db", [0, 1], [(2, 1, 2), (2, 1, 7)])
    config = write_config(tmp_path, **CONFIG | {"input": "db"})
    printed = call([*COMMANDS[command], config], tmp_path, status=1)
    (message,) = [line for line in printed.splitlines() if "error" in line.lower()]
    assert "ts.data, line 2" in message
    left = set(tmp_path.rglob("*.parquet")) - set(tmp_path.glob("results/*/work/**/*.parquet"))
    assert not left


def test_snakemake_tells_a_bad_config_plainly(tmp_path):
    config = write_config(tmp_path, input="db", sink=[7])
    printed = call([*COMMANDS["snakemake"], config], tmp_path, status=1)
    assert "Error: my.yaml, line 2: unknown key 'sink'. Did you mean 'sinks'?" in printed
    assert not (tmp_path / "results").exists()
