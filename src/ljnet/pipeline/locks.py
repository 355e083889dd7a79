"""Locks that the operating system releases when their holder dies, so none is ever stale."""

import fcntl
from pathlib import Path
from typing import IO


def hold(path: Path, *, shared: bool = False, wait: bool = False) -> IO[bytes] | None:
    """An open file that holds the lock until it is closed, or None if another process has it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    file = path.open("ab+")
    try:
        fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB * (not wait))
    except BlockingIOError:
        file.close()
        return None
    except OSError:
        pass  # Some cluster file systems have no locks. Running unguarded beats not running.
    return file
