import os

import pytest
from runs import write_landscape

from ljnet import InputError
from ljnet.pipeline.plan import Plan
from ljnet.pipeline.settings import FULL, load


def database(folder):
    return write_landscape(folder, [0, 1], [(2, 1, 2)])


def plan(**config):
    return Plan(load(overrides=config))


@pytest.mark.parametrize("place", ["", "database", "component", "work/db", "exports/pathsample/v6"])
def test_a_run_that_would_write_over_its_input_is_refused(tmp_path, place):
    source = database(tmp_path / "mine" / place)
    (tmp_path / "link").symlink_to(source)
    for path in (source, tmp_path / "link"):
        with pytest.raises(InputError, match="another name"):
            plan(input=path, results=tmp_path, name="mine")
    assert plan(input=source, results=tmp_path, name="other").layout.landscape


def test_an_output_that_links_to_the_input_is_refused(tmp_path):
    source = database(tmp_path / "db")
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/database").symlink_to(source)
    with pytest.raises(InputError, match="another name"):
        plan(input=source, results=tmp_path, name="mine")


def test_an_input_may_lie_beside_its_results(tmp_path):
    assert plan(input=database(tmp_path / "mine/raw"), results=tmp_path, name="mine").layout.files


def test_an_edit_is_noticed_even_if_size_and_time_stay(tmp_path):
    source = database(tmp_path / "db")
    before, file = plan(input=source).stamps(), source / "ts.data"
    status = file.stat()
    file.write_text(file.read_text().replace("2.0", "3.0"))
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
    changed = set(plan(input=source).stamps()) - set(before)
    assert [stamp.name.partition("-")[0] for stamp in changed] == ["input"]


def test_jobs_threads_and_memory_grow_with_the_input(tmp_path):
    grid = {"start": 0.05, "stop": 0.25, "step": 0.005}
    small, large = (plan(input=database(tmp_path / "db"), temperatures=grid) for _ in range(2))
    large.records = 20_000_000
    assert (small.chunks(FULL), small.threads) == (1, 1)
    assert 1 < large.chunks(FULL) <= 16 and large.threads > 1
    assert small.memory(300)(None, 1) < 1000 < large.memory(300)(None, 1)
    assert large.memory(300)(None, 2) == 2 * large.memory(300)(None, 1)
