"""The start and the end of a run: the lock, stale results, and what the user is told."""

import json
import logging
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ljnet.errors import InputError
from ljnet.pipeline import locks
from ljnet.pipeline.job import explain
from ljnet.pipeline.plan import EXPORT_FILES, Plan
from ljnet.pipeline.results import NETWORKS, TABLES

EXPORTED = {name for names in EXPORT_FILES.values() for name in names}
# Failures after which a job cannot leave a message: Snakemake's words for each, and ours.
CAUSES = {
    r"No space left|quota exceeded": "The disk is full. Make room, then repeat the command.",
    r"SIGINT|exit status 130": "The run was interrupted. Repeat the command to go on from here.",
    r"SIGKILL|exit status 137": (
        "A job was killed, most often for lack of memory. Repeat the command with fewer cores, or "
        "use a reduction of the network: finished tables are kept."
    ),
}


@contextmanager
def plain_errors(folder: Path = Path()) -> Iterator[None]:
    """Turn an expected failure into one message and the exit status 1."""
    try:
        yield
    except (InputError, OSError, MemoryError) as error:
        sys.exit(f"Error: {explain(error, folder)}")


class Supervisor(logging.Filter):
    """Snakemake's hooks. As a filter, it hides Snakemake's account of a failure that ours tells."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan, self.results = plan, plan.results
        self._lock: IO[bytes] | None = None
        self._told: set[str] = set()
        # On a full disk, each line that Snakemake fails to log would print a traceback.
        logging.raiseExceptions = False

    def start(self, outputs: Iterable[str]) -> None:
        """Take the folder, and clear it of what the new settings make untrue.

        ``outputs`` are the files that this run will write. Their old versions go now, so that a run
        that stops early never leaves tables of two configs side by side.
        """
        results = self.results
        with plain_errors(results.folder):
            self._lock = locks.hold(results.work / "run.lock")
            if self._lock is None:
                raise InputError(
                    f"Another run is writing to {results.folder.resolve()}. "
                    "Wait for it, or give this one another name."
                )
            self._await_jobs()
            results.failures.mkdir(exist_ok=True)
            for path in [*results.failures.iterdir(), *map(Path, outputs), *self._stale()]:
                path.unlink(missing_ok=True)

    def succeed(self) -> None:
        """Repeat the warnings, and say where the results are."""
        results = self.results
        if results.settings.exists() and results.table("warnings").exists():
            for text in results.read("warnings")["text"]:
                _say(f"Warning: {text}")
        _say(
            f"Results: {(results.report if results.report.exists() else results.folder).resolve()}"
        )

    def fail(self) -> None:
        """Tell each cause of failure once, however many jobs met it."""
        messages = []
        for path in self._failures():
            try:
                failure = json.loads(path.read_text())
            except ValueError:
                continue  # The disk is full, and the job has said so itself.
            place = self.plan.settings.places.get(failure["key"])
            messages.append(f"{place}: {failure['text']}" if place else failure["text"])
        for message in dict.fromkeys(messages):
            _say(f"Error: {message}")

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno < logging.ERROR or self._lock is None:
            return True
        for words, text in CAUSES.items():
            if text not in self._told and re.search(words, str(record.msg)):
                self._told.add(text)
                _say(f"Error: {text}")
        return not (self._told or self._failures())

    def _failures(self) -> list[Path]:
        return sorted(self.results.failures.glob("*.json"))

    def _await_jobs(self) -> None:
        """A job can outlive a killed run, and must not write into this one."""
        path = self.results.work / "jobs.lock"
        lock = locks.hold(path)
        if lock is None:
            _say("Waiting for the jobs that an earlier run left behind.")
            lock = locks.hold(path, wait=True)
        assert lock is not None
        lock.close()

    def _stale(self) -> list[Path]:
        """Results of other settings, also where this run's target does not include them."""
        results = self.results
        old = set(results.stamps.glob("*")) - set(self.plan.stamps())
        changed = {stamp.name.partition("-")[0] for stamp in old}
        stale = []
        if changed:
            stale += [results.report, results.figures, results.settings]
            stale += [*results.folder.glob("figures/*.png"), *results.folder.glob("figures/*.pdf")]
        if "input" in changed:
            stale += [*results.tables(*TABLES), *results.folder.glob("lumps/*.parquet")]
            stale += [p for p in results.folder.glob("exports/*/*/*") if p.name in EXPORTED]
            for landscape in (True, False):
                stale += [path for name in NETWORKS for path in results.network(name, landscape)]
        return stale + sorted(old)


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
