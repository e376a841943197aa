"""How far to trust a plan's figures: ranges from a fitted model's held-out errors."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from .._model.choice import PROBABILITIES, Accuracy, ForecastBasis
from .._model.figures import Figures
from .._model.market import MarketData
from .._model.proof import Proof
from .._model.validation import Score
from .extras import NO_EXTRAS, Extras
from .fit_text import REGRESSION, against, miss
from .words import Words

_DRAWS = 4000


def forecast_extras(market: MarketData | None, plan: Figures, proof: Proof | None) -> Extras:
    """Each site's range, that of the plan's gain, and the model's error in words."""
    extras = NO_EXTRAS
    if market is not None and market.is_uncontested:
        extras = Extras(caveats=["There is no competitor, so all demand goes to our sites."])
    if (basis := plan.basis) is None:
        return extras
    assumptions = [_fitted_to(basis)]
    if (accuracy := basis.accuracy) is None:
        unknown = f"The model was fitted to {basis.source} at too few places to measure its error."
        return extras + Extras(caveats=[unknown], assumptions=assumptions, digits=3)
    ranges = {
        site: _site_range(basis, accuracy, site, own.captured)
        for site, own in plan.site_demand.items()
    }
    low, high = accuracy.overall_range
    score = Score(accuracy.places, accuracy.error, accuracy.regression_error, accuracy.comparison)
    rough = replace(Words.of(plan), digits=2)
    caveats = [
        f"Forecast error: a place that the model has not seen is typically missed by "
        f"{miss(accuracy.error)}, which is {against(score, REGRESSION)}. Of those, 8 "
        f"in 10 come to {low:.2f} to {high:.2f} times their forecast."
    ]
    if columns := [column for column, widths in accuracy.widths.items() if widths]:
        caveats[0] += f" A site's own range depends on its {' and '.join(columns)}."
    document: dict[str, object] = {"fitted_to": basis.source, "held_out_error": accuracy.error}
    gain, least, most = _gain_range(plan, basis, accuracy)
    if plan.sites or plan.closed or plan.new_rivals:
        what = "sales" if basis.source == "sales" else "captured demand"
        cause = "The plan and the new rivals change" if plan.new_rivals else "The plan changes"
        caveats.append(
            f"{cause} our {what} by about {rough.change(gain)}, with an 80% range of "
            f"{rough.change(least)} to {rough.change(most)}."
        )
        if not least <= gain <= most:
            caveats.append(
                "The range lies to one side because each site's forecast is a typical outcome, and "
                "in a sum the large surprises outweigh the small."
            )
        document |= {"gain": gain, "gain_low": least, "gain_high": most}
    if plan.sites and proof is not None:
        assumptions.append(
            "The search favours sites that the model overrates, and no range allows for that."
        )
    if basis.anchored:
        assumptions.append(
            f"An existing site's range allows for its change from one period to the next, "
            f"{'measured at' if accuracy.drift_measured else 'assumed to be'} about "
            f"{miss(accuracy.drift)}, and for the error in what the plan takes from it."
        )
    # A third digit is kept where the plan's effect on the total would be lost without it.
    is_rough = accuracy.error > 0.1 and abs(gain) > 0.2 * plan.captured_demand
    return extras + Extras(
        caveats=caveats,
        site_columns={
            name: {site: ends[end] for site, ends in ranges.items()}
            for end, name in enumerate(("captured_low", "captured_high"))
        },
        site_cells={
            "80% range": {
                site: f"{rough.cell(ends[0])} to {rough.cell(ends[1])}"
                for site, ends in ranges.items()
            }
        },
        document={"forecast": document},
        assumptions=assumptions,
        digits=2 if is_rough else 3,
    )


def report_caveats(market: MarketData, caveats: Sequence[str]) -> list[str]:
    """A report is passed on, so it also says when its model was never fitted."""
    if market.origin is None or market.basis is not None:
        return list(caveats)
    never_fitted = (
        "This model was never fitted: its parameters are as typed, and the error of its forecasts "
        "is not known. Real stores can differ from such a model by a factor of two. To measure "
        "that, fit it with footfall calibrate --save, and plan with --model."
    )
    return [never_fitted, *caveats]


def _fitted_to(basis: ForecastBasis) -> str:
    text = f"The model was fitted to {basis.source}"
    if basis.period is not None:
        text += f" from {basis.period[0]} to {basis.period[1]}"
    text += ", and demand is in the units of those sales." if basis.source == "sales" else "."
    if basis.anchored:
        return f"{text} Existing sites are anchored to their own {basis.source}."
    return f"{text} It is not anchored, so today's figures are estimates too."


def _site_range(
    basis: ForecastBasis, accuracy: Accuracy, site: Hashable, captured: float
) -> tuple[float, float]:
    if (today := basis.anchored.get(site)) and captured:
        low, high = accuracy.anchored_range(math.log(captured / today))
    else:
        low, high = accuracy.new_range(basis.widths.get(site, 1.0))
    return captured * low, captured * high


def _gain_range(
    plan: Figures, basis: ForecastBasis, accuracy: Accuracy
) -> tuple[float, float, float]:
    """What openings bring, less what closures lose. Each has its own error, and a shared one."""
    new = (plan.site_demand[site] for site in plan.sites)
    gains = np.array([own.captured - own.from_own_sites for own in new])
    gain = plan.captured_demand - basis.today
    losses = np.array([own.to_competitors + own.out_of_market for own in plan.closures])
    # New rivals, or a market that grows, change the total beside that.
    gains = np.r_[gains, gain - gains.sum() + losses.sum()]
    rng = np.random.default_rng(0)
    chances = rng.random((_DRAWS, gains.size + losses.size))
    widths = [basis.widths.get(site, 1.0) for site in plan.sites] + [1.0] * (1 + losses.size)
    errors = np.interp(chances, PROBABILITIES, accuracy.quantiles) * widths
    factors = np.exp(errors + accuracy.shared_error * rng.standard_normal((_DRAWS, 1)))
    # A closure cannot lose more than the store sells.
    lost = np.minimum(factors[:, gains.size :] * losses, [own.captured for own in plan.closures])
    low, high = np.quantile(factors[:, : gains.size] @ gains - lost.sum(axis=1), [0.1, 0.9])
    return gain, float(low), float(high)
