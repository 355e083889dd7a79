"""Files in and out: one reader a format, the exports, and the Parquet tables.

Each name is imported on first use, so that `detect` needs neither pandas nor pyarrow.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ljnet.formats.checks import component_warnings as component_warnings
    from ljnet.formats.exports import write_discotress as write_discotress
    from ljnet.formats.exports import write_pathsample as write_pathsample
    from ljnet.formats.geometries import write_geometries as write_geometries
    from ljnet.formats.layout import Layout as Layout
    from ljnet.formats.layout import detect as detect
    from ljnet.formats.layout import network_files as network_files
    from ljnet.formats.parquet import read_network as read_network
    from ljnet.formats.parquet import write_network as write_network
    from ljnet.formats.reading import read as read
    from ljnet.formats.reading import read_geometries as read_geometries
    from ljnet.formats.tables import read_metadata as read_metadata
    from ljnet.formats.tables import read_table as read_table
    from ljnet.formats.tables import write_table as write_table

_HOMES = {
    "Layout": "layout",
    "component_warnings": "checks",
    "detect": "layout",
    "network_files": "layout",
    "read": "reading",
    "read_geometries": "reading",
    "read_metadata": "tables",
    "read_network": "parquet",
    "read_table": "tables",
    "write_discotress": "exports",
    "write_geometries": "geometries",
    "write_network": "parquet",
    "write_pathsample": "exports",
    "write_table": "tables",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
