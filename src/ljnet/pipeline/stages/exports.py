"""Reductions in the formats of other programs."""

import ljnet
from ljnet import formats, spectral
from ljnet.errors import InputError
from ljnet.pipeline.results import Results
from ljnet.pipeline.settings import Export, SettingError


def export(results: Results, wanted: Export) -> None:
    """Write exports/FORMAT/NAME/."""
    folder = results.folder / "exports" / wanted.format / wanted.name
    try:
        reduction = ljnet.reduce(results.component, *wanted.bounds)
        if wanted.temperature is None:
            landscape = reduction.network.as_landscape()
            if landscape is None:
                raise InputError(
                    "PATHSAMPLE's files cannot hold an irreversible network. Export to discotress."
                )
            formats.write_pathsample(landscape, folder)
            return
        lumps, origin = reduction.to_frame(), results.component.origin
        a, b = (set(lumps["lump"][lumps["id"].isin(s)]) for s in (origin.set_a, origin.set_b))
        rates = spectral.lumped_rates(reduction, wanted.temperature)
        # A lump with members of both sets belongs to neither.
        formats.write_discotress(
            folder, *rates, set_a=sorted(a - b), set_b=sorted(b - a), temperature=wanted.temperature
        )
    except InputError as error:
        raise SettingError("exports", str(error)) from None
