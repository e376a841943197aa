"""The figures of the user's choices. They come from the same code as those of `evaluate`."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._api.evaluation import Evaluation, evaluate_plan
from .._api.pack import pack_of
from .._base.errors import InputError
from .._base.ids import NO_POSITIONS
from .._model.figures import Figures
from .._model.proof import Proof
from .._model.question import Question
from .._model.store_rules import RuleCost
from .._output.pack import Pack
from .._output.trade_areas import WhiteSpace, open_positions, white_space
from .._output.words import Words, beside
from .choices import AddedPlace, Choices
from .markets import Markets


@dataclass(frozen=True)
class Draft:
    """All that is needed to have a plan again. It holds nothing for each zone."""

    choices: Choices
    proof: Proof | None = None
    """With the `question`, where the plan is just as a search returned it."""
    question: Question | None = None
    rule_costs: tuple[RuleCost, ...] = ()


class Plan:
    """A draft in its market. Making one refuses choices that cannot be evaluated."""

    def __init__(self, markets: Markets, draft: Draft, *, may_be_partial: bool = False) -> None:
        self.markets, self.draft = markets, draft
        self.choices = choices = draft.choices
        setting = markets.setting(choices, may_be_partial=may_be_partial)
        self.is_partial = setting.is_partial
        """Whether nothing is known yet of the candidates that the plan leaves."""
        self.variant, self._rivals = setting.variant, setting.new_rivals
        self.today = self.variant.market
        self.later = self._rivals.applied_to(self.today) if self._rivals else self.today
        """The market with the added rivals."""
        figures = self.evaluate(choices)
        loads = self.variant.rules.loads(self.later, open_positions(self.today, figures))
        self.figures = replace(
            figures, question=draft.question, loads=loads, rule_costs=draft.rule_costs
        )

    def evaluate(self, choices: Choices) -> Evaluation:
        """Other open and closed sites, among the same added places."""
        profit = self.markets.meeting.profit
        return evaluate_plan(self.today, choices.opened, choices.closed, profit, self._rivals)

    def without_rival(self, rival: AddedPlace) -> Evaluation:
        """The same sites, had this one rival not opened."""
        choices, profit = self.choices.with_place(rival, None), self.markets.meeting.profit
        setting = self.markets.setting(choices, may_be_partial=True)
        market, others = setting.variant.market, setting.new_rivals
        return evaluate_plan(market, choices.opened, choices.closed, profit, others)

    @cached_property
    def pack(self) -> Pack:
        meeting = self.markets.meeting
        return pack_of(self.today, self.figures, self.draft.proof, None, meeting.units)

    @property
    def words(self) -> Words:
        return self.pack.words

    @cached_property
    def room(self) -> WhiteSpace:
        return self.room_in(self.figures)

    def room_in(self, figures: Figures) -> WhiteSpace:
        """What each candidate that is not banned would add to these figures."""
        if self.is_partial:
            return WhiteSpace(NO_POSITIONS, np.zeros(0), "")
        room = white_space(self.today, figures)
        kept = ~np.isin(room.sites, self.today.sites.positions("banned", self.choices.banned))
        return replace(room, sites=room.sites[kept], gains=room.gains[kept])

    @cached_property
    def broken_rules(self) -> list[str]:
        """Their names, with the sites at which a rule on each store is broken."""
        names = self.variant.rules.broken(self.choices, open_positions(self.today, self.figures))
        breaches: dict[str, list[Hashable]] = {}
        for load in self.figures.loads or ():
            if load.breached:
                breaches.setdefault(load.rule, []).append(load.site)
        return names + [f"{rule}, at {self.words.sites(own, 3)}" for rule, own in breaches.items()]

    def has(self, identifier: Hashable) -> bool:
        """Whether it is a site, or an added rival."""
        is_site = self.today.sites.position_of(identifier) >= 0
        return is_site or self.choices.added(identifier) is not None

    def position(self, site: Hashable) -> int:
        if (position := self.today.sites.position_of(site)) < 0:
            raise InputError(self.today.sites.unknown("The request", site))
        return position

    def name(self, site: Hashable) -> str:
        return beside(site, self.today.site_names.get(site))

    def is_existing(self, site: Hashable) -> bool:
        return self.position(site) in self.today.existing

    def is_open(self, site: Hashable) -> bool:
        return site in self.figures.site_demand

    def fixed_status(self, site: Hashable) -> str | None:
        """`required` or `excluded`, where the sites table says so."""
        table, position = self.today.site_table, self.position(site)
        if position in table.required:
            return "required"
        return "excluded" if position in table.excluded else None
