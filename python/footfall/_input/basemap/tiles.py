"""The user's URL template for map tiles."""

import re

from ..._base.errors import InputError

# The host ends up in the page's security policy, so it may hold nothing else.
_URL = re.compile(r"https?://(\{s\}|[A-Za-z0-9.-])+(:[0-9]{1,5})?[/?][!-~]*")
_FIELDS = {"z", "x", "y", "-y", "s", "r"}


def checked_tiles(template: object) -> str:
    """The template, if a browser can fill it in."""
    example = "such as https://tiles.example.org/{z}/{x}/{y}.png"
    if not isinstance(template, str) or not _URL.fullmatch(template):
        raise InputError(
            f"tiles (--tiles) must be an http or https URL without spaces or a password, {example}."
        )
    fields = set(re.findall(r"\{([^{}]*)\}", template))
    if unknown := sorted(fields - _FIELDS):
        raise InputError(f"The tile URL has {{{unknown[0]}}} in it. Put its value there.")
    if not ({"z", "x"} <= fields and fields & {"y", "-y"}):
        raise InputError(f"The tile URL needs {{z}}, {{x}} and {{y}}, {example}.")
    return template
