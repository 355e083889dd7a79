"""What surrounds one job: its log, its progress lines, and a plain message if it fails."""

import json
import resource
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info

from ljnet.errors import InputError, NumericalError
from ljnet.pipeline import locks
from ljnet.pipeline.results import Results

PROGRESS_SECONDS = 10.0


@contextmanager
def job(snakemake: Any) -> Iterator[Results]:
    """Yield the results folder. An expected failure is left there for the supervisor to tell."""
    log = Path(snakemake.log[0])
    results, start = Results(log.parents[1]), time.monotonic()
    failure = results.failures / f"{log.stem}.json"
    try:
        failure.unlink(missing_ok=True)
        log.write_text(f"{snakemake.rule}: {dict(snakemake.params.items())}\n", encoding="utf-8")
        lock = locks.hold(results.work / "jobs.lock", shared=True, wait=True)
        assert lock is not None
        with lock:
            yield results
        _note(log, _usage(time.monotonic() - start))
    except (InputError, NumericalError, OSError, MemoryError) as error:
        message = explain(error, results.folder)
        _note(log, f"Error: {message}")
        try:
            failure.write_text(json.dumps({"text": message, "key": getattr(error, "key", None)}))
        except OSError:
            print(f"Error: {message}", file=sys.stderr)
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception:
        _note(log, traceback.format_exc())
        raise


def explain(error: Exception, folder: Path) -> str:
    """An expected failure as its cause and the way out."""
    if isinstance(error, MemoryError):
        return "The memory ran out. Run fewer jobs at once, or use a reduction of the network."
    if isinstance(error, OSError):
        return (
            f"{Path(error.filename or folder).absolute()}: {error.strerror or error}. Check the "
            "free space and the permissions, then repeat the command: finished tables are kept."
        )
    return str(error)


def progress(what: str, total: int) -> Callable[..., None]:
    """A function to call after each temperature. It prints lines, as jobs share the terminal."""
    done, last = 0, time.monotonic()

    def step(*_: object) -> None:
        nonlocal done, last
        done += 1
        if time.monotonic() - last >= PROGRESS_SECONDS and done < total:
            last = time.monotonic()
            print(f"    {what}: {done} of {total}", file=sys.stderr, flush=True)

    return step


def _usage(seconds: float) -> str:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    threads = max((pool["num_threads"] for pool in threadpool_info()), default=1)
    return f"Done in {seconds:.1f} s. Peak memory: {megabytes:.0f} MB. BLAS threads: {threads}."


def _note(log: Path, text: str) -> None:
    with suppress(OSError), log.open("a", encoding="utf-8") as file:
        print(text, file=file)
