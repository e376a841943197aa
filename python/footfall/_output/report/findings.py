"""What is suspect in the tables that the answer rests on."""

from ..._base.wording import counted
from ..._model.market import MarketData
from ..provenance import provenance
from .markup import Html, tag

_STYLE = "margin:14px 0 0;padding:8px 14px;border-left:4px solid #c98a00;background:#fff6df"


def findings_section(market: MarketData) -> Html:
    """Nothing where there is no finding."""
    findings = provenance(market, None)["findings"]
    if not findings:
        return Html()
    lead = f"Check the input: {counted(len(findings), 'finding')}."
    return tag(
        "section",
        tag("strong", lead),
        " The answer holds for the files as they were read, which may not be what you meant.",
        tag("ul", *(tag("li", finding["message"]) for finding in findings)),
        id="findings",
        style=_STYLE,
    )
