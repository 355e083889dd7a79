"""A network as a folder of two Parquet tables."""

import hashlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ljnet.formats import tables
from ljnet.formats.atomic import replacing
from ljnet.formats.layout import PathLike, network_files
from ljnet.network import AnyNetwork, Landscape, Network, Origin


def write_network(network: AnyNetwork, folder: PathLike) -> None:
    """Write the two tables that `network_files` names, with the origin and rate convention."""
    ids = network.ids
    states: dict[str, Any] = {"id": ids}
    links: dict[str, Any]
    if isinstance(network, Landscape):
        for name in ("energy", "fvib", "order", "q4", "q6"):
            if getattr(network, name) is not None:
                states[name] = pa.array(getattr(network, name), from_pandas=name[0] == "q")
        links = {
            "id": network.ts_ids,
            "energy": network.ts_energy,
            "fvib": network.ts_fvib,
            "order": network.ts_order,
            "min1": ids[network.min1],
            "min2": ids[network.min2],
        }
    else:
        links = {
            "tail": ids[network.tail],
            "head": ids[network.head],
            "exponent": network.exponent,
            "log_prefactor": network.log_prefactor,
        }
    both = pa.table(states), pa.table(links)
    checksum = network.origin.checksum or _content_checksum(both)
    extra = {"origin": asdict(network.origin), "rate_convention": network.rate_convention}
    paths = [Path(folder) / name for name in network_files(isinstance(network, Landscape))]
    with replacing(*paths) as parts:
        for table, part in zip(both, parts, strict=True):
            tables.store(table, part, checksum, extra)


def _content_checksum(both: tuple[pa.Table, pa.Table]) -> str:
    """A checksum for a network that came from no file."""
    digest = hashlib.sha256()
    for table in both:
        for column in table.columns:
            values = column.to_numpy()
            digest.update(repr(values.tolist()).encode() if values.dtype == object else values.data)
    return digest.hexdigest()


def read_network(folder: PathLike) -> AnyNetwork:
    """The network that `write_network` stored, with its origin and rate convention."""
    folder = Path(folder)
    landscape = (folder / "minima.parquet").exists()
    a, b = (tables.read_table(folder / n) for n in network_files(landscape))
    meta = tables.read_metadata(folder / network_files(landscape)[0])
    o = {k: tuple(v) if isinstance(v, list) else v for k, v in meta.get("origin", {}).items()}
    common: Any = dict(ids=a["id"].to_numpy(), origin=Origin(**o))
    common["rate_convention"] = meta.get("rate_convention", "paper")
    at = pd.Index(a["id"]).get_indexer
    if not landscape:
        return Network(
            tail=at(b["tail"]),
            head=at(b["head"]),
            exponent=b["exponent"],
            log_prefactor=b["log_prefactor"],
            **common,
        )
    for n in ("energy", "fvib", "order"):
        common[n], common["ts_" + n] = np.asarray(a[n]), np.asarray(b[n])
    return Landscape(
        ts_ids=b["id"].to_numpy(),
        min1=at(b["min1"]),
        min2=at(b["min2"]),
        q4=a.get("q4"),
        q6=a.get("q6"),
        **common,
    )
