"""Which variable to branch on: the one whose two children should lower the bound most."""

import numpy as np

from ..._base.checks import Floats, Positions
from .node import Branch

# Opening a site helps even where it is open already in the relaxation, by narrowing the envelopes.
_NARROWING = 0.05
# A variable with less history than this distance is taken to be much like the others.
_PRIOR = 0.3


class Pseudocosts:
    """The falls of the bound that each variable's branches have caused, per unit of distance."""

    def __init__(self, scales: Floats, sites: int) -> None:
        """`scales` guesses how the variables' falls compare."""
        self._scales, self._sites = scales, sites
        self._falls, self._distances = np.zeros((2, 2, scales.size))

    def distances(self, variables: Positions, values: Floats) -> Floats:
        """How far the down and the up branch move each variable."""
        site = variables < self._sites
        down = np.where(site, values, values - np.floor(values))
        return np.array([down, 1 - down + _NARROWING * site])

    def learn(self, branch: Branch, value: float, pruned: bool) -> None:
        """Note that `branch` led to a relaxation of `value`, or of at most that if `pruned`."""
        fall, at = max(branch.value - value, 0), (int(branch.up), branch.variable)
        if np.isfinite(fall) and not (pruned and fall < self._rates()[at] * branch.distance):
            self._falls[at] += fall
            self._distances[at] += branch.distance

    def choose(self, variables: Positions, values: Floats) -> int:
        """The place of the best of `variables`. Closing counts more: it comes no nearer a leaf."""
        down, up = self._rates()[:, variables] * self.distances(variables, values)
        with np.errstate(divide="ignore"):
            return int(np.argmax(np.log(down) + np.log(up) / 2))

    def _rates(self) -> Floats:
        tried = self._distances @ self._scales
        usual = np.divide(self._falls.sum(axis=1), tried, out=np.full(2, 0.01), where=tried > 0)
        prior = _PRIOR * np.outer(np.maximum(usual, 1e-9), self._scales)
        return np.asarray((self._falls + prior) / (self._distances + _PRIOR))
