"""Numbers and networks in words, for captions and the report. Rates arrive as logarithms."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

STATUSES = {
    "certified": "one eigenpair accounts for over half the time to go between the two states "
    "and back (its share), so no other can be this mode",
    "followed": "it was traced up from low temperature; an irreversible network has no certificate",
    "mixed": "no single eigenpair was found to be the mode, so the escape need not be one "
    "exponential, and what is shown is only the best pair found",
    "absent": "the reduction removed the sink, or lumped it with the absorbing sink",
    "lost": "no eigenpair passed its checks, and no other is reported in its place",
}


def mantissa_and_power(log: float, digits: int) -> tuple[str, int]:
    """m and n with exp(``log``) = m × 10ⁿ. No double need hold the product."""
    power = math.floor(log / math.log(10))
    mantissa, carry = f"{10 ** (log / math.log(10) - power):.{digits - 1}e}".split("e")
    return mantissa, power + int(carry)


def from_log(log: float, digits: int = 4) -> str:
    """exp(``log``), such as 147.2 or 7.031e-315. A dash for NaN."""
    if not math.isfinite(log):
        return "–" if math.isnan(log) else "0" if log < 0 else "∞"
    # The whole part of a large logarithm uses up digits.
    digits = max(min(digits, 15 - len(f"{abs(log):.0f}")), 1)
    mantissa, power = mantissa_and_power(log, digits)
    if -3 <= power < digits:
        return f"{math.exp(log):.{digits - 1 - power}f}"
    return f"{mantissa}e{power}"


def barrier(delta: float) -> str:
    """Δ, or any difference of energies, to four digits."""
    return "–" if math.isnan(delta) else f"{delta:#.4g}".rstrip(".")


def law(log_prefactor: float, delta: float) -> str:
    """An Arrhenius law."""
    return f"{from_log(log_prefactor)} exp({'−' if delta >= 0 else ''}{barrier(abs(delta))}/T)"


def network(rows: pd.DataFrame) -> str:
    """The network that some rows of a table are about, as the config names it."""
    v_max, delta_min = rows["v_max"].iloc[0], rows["delta_min"].iloc[0]
    bounds = [f"v_max = {v_max:g}"] * bool(v_max < math.inf)
    bounds += [f"delta_min = {delta_min:g}"] * bool(delta_min > 0)
    return f"the reduction {', '.join(bounds)}" if bounds else "the full network"


def temperatures(curve: pd.DataFrame, chosen: pd.Series) -> str:
    """The chosen rows of a curve, as ranges of T with no other row inside."""
    grid = curve["temperature"].to_numpy()
    starts, stops = np.flatnonzero(np.diff(np.r_[0, chosen.to_numpy(int), 0])).reshape(-1, 2).T
    if len(starts) > 4:
        return f"{chosen.sum():,} temperatures from {grid[starts[0]]:g} to {grid[stops[-1] - 1]:g}"
    ranges = [
        f"{grid[start]:g}" + (f" to {grid[stop - 1]:g}" if stop - start > 1 else "")
        for start, stop in zip(starts, stops, strict=True)
    ]
    return f"T = {listed(ranges)}"


def listed(items: Sequence[object], most: int = 8) -> str:
    """Such as "a, b and c", or "a, b and 5 more"."""
    texts = [str(item) for item in items[:most]]
    if len(items) > most:
        texts.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def percent(fraction: float) -> str:
    """A fraction, never rounded to all or nothing unless it is that to six digits."""
    if 0.995 <= fraction < 1 - 1e-6:
        return ">99%"
    return "<1%" if 0 < fraction <= 0.005 else f"{fraction:.0%}"
