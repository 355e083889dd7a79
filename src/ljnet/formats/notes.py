"""export.json: what an export of ljnet's knows that the other program's files cannot hold."""

import json
from pathlib import Path
from typing import Any

import ljnet
from ljnet.errors import InputError
from ljnet.formats import stream, tables

_LARGEST = 1 << 16


def text(**settings: Any) -> str:
    """The note for an export."""
    stamp = {"format_version": tables.FORMAT_VERSION, "ljnet_version": ljnet.__version__}
    return json.dumps(stamp | settings, indent=2) + "\n"


def read(path: Path | None) -> dict[str, Any]:
    """The settings in a note; none if there is no note, or if it is another program's."""
    content = next(stream.utf8(path, _LARGEST), b"") if path else b""
    if path is None or b"ljnet_version" not in content:
        return {}
    try:
        note = dict(json.loads(content))
        version, writer = int(note["format_version"]), str(note["ljnet_version"])
        sound = 0 < note.get("rate_temperature", 1) < float("inf")
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        sound = False
    if not sound:
        raise InputError(f"{path} is damaged. Export the network again, or delete this file.")
    tables.check_version(path, version, writer)
    return note
