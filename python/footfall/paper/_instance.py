"""A benchmark's costs, and the markets that are made from them."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from .._api.market import Market
from .._base.checks import Floats, number
from .._base.errors import InputError
from .._base.ids import Ids
from .._model.expansion import Expansion


@dataclass(frozen=True, eq=False)
class Instance:
    """Zones and sites with the cost of travel between them."""

    name: str
    demand: Floats = field(repr=False)
    """Shape (zones,)."""
    cost: Floats = field(repr=False)
    """Shape (zones, sites)."""
    competitor_cost: Floats | None = field(default=None, repr=False)
    """Shape (zones, competitors), where the file has competitors of its own."""

    def market(
        self,
        theta: float,
        gamma: float,
        expansion: Expansion,
        *,
        surplus_weight: float = 1.0,
        rivals: Iterable[int] | None = None,
    ) -> Market:
        """The paper's market: a site's utility is −θ · cost, and a competitor's −γ θ · cost.

        Competitors stand at the positions `rivals`, by default every tenth site. Those sites
        remain candidates. Surplus counts from the competitors' utility.
        """
        theta, gamma = number("theta", theta, least=0), number("gamma", gamma, least=0)
        sites = self.cost.shape[1]
        rivals = range(0, sites, 10) if rivals is None else rivals
        return Market(
            self.demand,
            -theta * self.cost,
            -gamma * theta * self.cost[:, Ids("site", None, sites).positions("rivals", rivals)],
            expansion,
            surplus_weight,
            "competitors",
        )

    def classic_market(self, beta: float, alpha: float) -> Market:
        """Maximum capture with utilities −β · cost, and −α β · cost for the file's competitors."""
        beta, alpha = number("beta", beta, least=0), number("alpha", alpha, least=0)
        if self.competitor_cost is None:
            raise InputError(
                f"{self.name} has no competitors of its own. Use market(), which places some."
            )
        return Market(self.demand, -beta * self.cost, -alpha * beta * self.competitor_cost)
