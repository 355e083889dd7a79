"""Straight lines in the plane of ln λ and 1/T: fitted, and predicted by the sweep."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ljnet.asymptotics import Mode
from ljnet.network import AnyNetwork

TRUSTED = ("certified", "followed")


def fits(eigenvalues: pd.DataFrame, ranges: Sequence[tuple[float, float]]) -> pd.DataFrame:
    """Least-squares fits of ln λ = ln A - Δ/T, for each mode, network and range (ends included).

    Only certified or followed eigenvalues are used. A range with fewer than two has no row.
    """
    key, rows = ["sink", "v_max", "delta_min"], []
    trusted = eigenvalues[eigenvalues["status"].isin(TRUSTED)]
    for names, curve in trusted.groupby(key, sort=False):
        for low, high in ranges:
            part = curve[curve["temperature"].between(low * (1 - 1e-9), high * (1 + 1e-9))]
            if part["temperature"].nunique() > 1:
                slope, intercept = np.polyfit(1 / part["temperature"], part["log_eigenvalue"], 1)
                rows.append((*names, low, high, -slope, intercept))
    types = eigenvalues.dtypes[key].to_dict()
    types |= dict.fromkeys(["t_low", "t_high", "delta", "log_prefactor"], float)
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def predictions(
    network: AnyNetwork, modes: Sequence[Mode], eigenvalues: pd.DataFrame
) -> pd.DataFrame:
    """Each mode's asymptotic rate, that of the way back over the same summit, and where they cross.

    λ is the sum of the two rates, so its Arrhenius plot has a kink where the second takes over.
    ``kink_temperature`` is where the slope of the least reduced curve first passes halfway from
    the one barrier to the other. An irreversible network has no way back, and gets NaN.
    """
    landscape, rows = network.as_landscape(), []
    for mode in modes:
        rise = gain = crossing = kink = np.nan
        if landscape is not None:
            sink, absorbing_sink = landscape.locate([mode.sink, mode.absorbing_sink])
            rise = landscape.energy[sink] - landscape.energy[absorbing_sink]
            gain = landscape.log_weight[sink] - landscape.log_weight[absorbing_sink]
        if rise > 0 and gain > 0:
            crossing = rise / gain
        if rise > 0:
            kink = _kink(eigenvalues[eigenvalues["sink"] == mode.sink], mode.delta + rise / 2)
        rows.append(
            {
                "sink": mode.sink,
                "delta": mode.delta,
                "log_prefactor": mode.log_prefactor,
                "reverse_delta": mode.delta + rise,
                "reverse_log_prefactor": mode.log_prefactor + gain,
                "crossing_temperature": crossing,
                "kink_temperature": kink,
            }
        )
    return pd.DataFrame(rows)


def _kink(curves: pd.DataFrame, halfway: float) -> float:
    curves = curves[curves["status"].isin(TRUSTED)]
    curves = curves[curves["delta_min"] == curves["delta_min"].min()]
    curve = curves[curves["v_max"] == curves["v_max"].max()].sort_values("temperature")
    beta = 1 / curve["temperature"].to_numpy()
    slope = -np.diff(curve["log_eigenvalue"]) / np.diff(beta)
    steep = np.flatnonzero(slope > halfway)
    if not len(steep) or not steep[0]:
        return np.nan
    around = slice(steep[0] - 1, steep[0] + 1)
    return float(1 / np.interp(halfway, slope[around], (beta[1:] + beta[:-1])[around] / 2))
