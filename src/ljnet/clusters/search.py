"""The search: rounds of pushes that fill the funnels, survey the heights and lower the barrier."""

import numpy as np

from ljnet.clusters import _descent, pools, routes, seeds
from ljnet.clusters.explorer import Explorer
from ljnet.clusters.points import Rows

# The shares of a round that start from all heights, from the lowest minima, from the two sides
# of the bridge, and from its focus.
SHARES = np.array([0.08, 0.1, 0.26, 0.26, 0.3])
# Once fewer of a pool's searches than this find something new, its share falls in proportion.
# The first pool never runs dry: it takes over when the others are exhausted.
FRUITFUL = 0.05
# That rate is a mean over about so many searches.
MEMORY = 300
# The ceiling lies this far under the barrier. Saddles a little over it are kept, since a
# correction can raise the barrier again.
UNDERCUT = 1e-6
MARGIN = 0.3


class Search:
    """Decides where to search, and keeps the MinMax path between the funnel bottoms confirmed.

    Attributes
    ----------
    window : Transition states further than this above the global minimum are not kept.
    bottoms : The rows of the global minimum and of its rival.
    path : The transition states from the rival to the global minimum; empty until they are joined.
    """

    def __init__(self, explorer: Explorer, seed: int, window: float) -> None:
        self.explorer, self.found = explorer, explorer.found
        self.seed, self.window = seed, window
        if not len(self.found.minima):
            points = seeds.funnel_bottoms(self.found.atoms, np.random.default_rng(seed))
            explorer.add_minima(*_descent.minimise(points))
        self.bottoms = routes.bottoms(self.found)
        self.path = self.confirmed_path(*self.bottoms)
        self._due = 0
        self._yields = np.ones(len(SHARES))

    @property
    def top(self) -> float:
        """The energy of the highest transition state worth keeping."""
        return float(self.found.minima["energy"][self.bottoms[0]]) + self.window

    @property
    def summit(self) -> float:
        """The highest energy on the path; infinite while there is none."""
        return float(self.found.saddles["energy"][self.path].max()) if len(self.path) else np.inf

    @property
    def barrier(self) -> float:
        """The height of the summit above the rival."""
        return self.summit - float(self.found.minima["energy"][self.bottoms[1]])

    def confirmed_path(self, root: int, start: int, ceiling: float = np.inf) -> Rows:
        """The MinMax path, once steepest descent agrees with every step that has coordinates.

        `ceiling` is a guess at its height, which saves time.
        """
        saddles = self.found.saddles
        while True:
            path = routes.spanning_tree(self.found, root, ceiling).path(start)
            if not len(path) and ceiling < np.inf:
                ceiling = np.inf
                continue
            doubtful = path[~saddles["confirmed"][path] & saddles.located[path]]
            if not len(doubtful) or not self.explorer.confirm(doubtful):
                return path

    def confirmed_paths(self) -> Rows:
        """The steps to the global minimum from its rival, and from the second lowest minimum."""
        known = -1
        # Confirming one path can move the other, or find a lower minimum.
        while known != (known := int(self.found.saddles["confirmed"].sum())):
            self.bottoms = ground, rival = routes.bottoms(self.found)
            second = int(np.argsort(self.found.minima["energy"], kind="stable")[:2][-1])
            self.path = self.confirmed_path(ground, rival)
            other = self.path if second == rival else self.confirmed_path(ground, second)
        self._due = 0
        return np.union1d(self.path, other)

    def run_round(self, size: int) -> int:
        """Make about so many searches, and return how many."""
        rng = np.random.default_rng([self.seed, self.found.rounds])
        if self.found.rounds >= self._due:
            self._survey(rng)
        weights = SHARES * np.clip(self._yields / FRUITFUL, 0.005, 1)
        weights[0] = SHARES[0]
        counts = rng.multinomial(size, weights / weights.sum())
        sources = [self._high, self._low, *self._bridge.pools]
        drawn = [pool.draw(count, rng) for pool, count in zip(sources, counts, strict=True)]
        source = np.repeat(np.arange(len(drawn)), [len(rows) for rows in drawn])
        starts = np.array([row for rows in drawn for row in rows], np.int64)
        limits = np.where(source < 2, self.top, min(self.top, self._bridge.ceiling + MARGIN))
        known = len(self.found.saddles)
        reached = self.explorer.search(starts, limits, rng) if len(starts) else starts
        new = np.bincount(source[reached >= known], minlength=len(SHARES))
        self._yields += (new - counts * self._yields) / (counts + MEMORY)
        self._bridge.extend(reached[reached >= 0])
        self.found.rounds += 1
        if self._bridge.touched:
            self._rebuild_bridge()
        return len(starts)

    def _survey(self, rng: np.random.Generator) -> None:
        """Build the pools afresh. That reads every record, so it grows rarer as they grow."""
        bottoms = routes.bottoms(self.found)
        if bottoms != self.bottoms:
            self.bottoms, self.path = bottoms, self.confirmed_path(*bottoms)
        self._low = pools.low_minima(self.found, bottoms)
        self._high = pools.all_heights(self.found, bottoms[0], self.top - 1, rng)
        self._rebuild_bridge()
        self._due = self.found.rounds + 1 + min(len(self.found.saddles) // 10_000, 50)

    def _rebuild_bridge(self) -> None:
        self._bridge = pools.Bridge(self.found, self.bottoms, self.summit - UNDERCUT, self.path)
        if self._bridge.met:
            self.path = self.confirmed_path(*self.bottoms, self.summit)
            self._bridge = pools.Bridge(self.found, self.bottoms, self.summit - UNDERCUT, self.path)
