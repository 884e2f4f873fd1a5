"""Names in the order that people expect."""

import re


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Return a sort key in which a run of digits counts as a number.

    Examples
    --------
    >>> sorted(["ftv170", "ftv33", "br17"], key=natural_key)
    ['br17', 'ftv33', 'ftv170']
    """
    return [int(part) if place % 2 else part for place, part in enumerate(re.split("([0-9]{1,100})", name))], name
