"""Short names for our sites on a map, and which of them deserve the room."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

from ..._base.wording import label
from ..pack import Pack

# Fewer names than this are all written out, however alike they begin.
_MANY_NAMES = 6
_MOST_BRAND_WORDS = 4


def site_labels(pack: Pack, sites: Sequence[Hashable]) -> dict[str, Any]:
    """Each site's label, and its turn among the existing ones: those that change most go first."""
    names = [pack.words.names.get(site) or label(site) for site in sites]
    turns = {site: turn for turn, site in enumerate(pack.most_changed)}
    return {"labels": without_brand(names), "turns": [turns.get(site, 0) for site in sites]}


def without_brand(names: Sequence[str]) -> list[str]:
    """Drops the words with which most names begin, such as a chain's own."""
    words = [name.split() for name in names]
    for count in range(_MOST_BRAND_WORDS, 0, -1) if len(names) >= _MANY_NAMES else ():
        starts = Counter(tuple(own[:count]) for own in words if own[count:])
        for brand, uses in starts.most_common(1):
            rests = [" ".join(own[count:]) if tuple(own[:count]) == brand else "" for own in words]
            if 2 * uses > len(names):
                # "Store 12" needs its first word.
                pairs = zip(rests, names, strict=True)
                return [rest if any(map(str.isalpha, rest)) else name for rest, name in pairs]
    return list(names)
