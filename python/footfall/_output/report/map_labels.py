"""Short names for our sites on a map."""

from collections import Counter
from collections.abc import Sequence

# Fewer names than this are all written out, however alike they begin.
_MANY_NAMES = 6
_MOST_BRAND_WORDS = 4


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
