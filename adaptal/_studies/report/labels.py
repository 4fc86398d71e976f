"""Names that come from users and their files, made fit to be shown."""

import re
from collections.abc import Sequence

_LONGEST_SLUG = 60


def encodable(text: str) -> str:
    r"""A byte of a file name that is not UTF-8 is spelled out, as in ``caf\xe9``."""
    return re.sub("[\ud800-\udfff]", lambda found: spelled(found[0]), text)


def one_line(text: str) -> str:
    """Encodable, with single spaces, and with control characters spelled out."""
    spaced = " ".join(encodable(text).split())
    return re.sub("[\x00-\x1f\x7f-\x9f]", lambda found: spelled(found[0]), spaced)


def spelled(character: str) -> str:
    """In ASCII, as Python would write it."""
    code = ord(character)
    if 0xDC80 <= code <= 0xDCFF:  # How Python holds a byte that it could not decode.
        return f"\\x{code - 0xDC00:02x}"
    return character.encode("unicode_escape").decode()


def slug(text: str) -> str:
    """A part of a file's name."""
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:_LONGEST_SLUG]


def unused(stem: str, taken: set[str]) -> str:
    """Names can differ in nothing that their slugs keep. The result joins `taken`."""
    while stem in taken:
        stem += "_"
    taken.add(stem)
    return stem


def short_names(problems: Sequence[str]) -> list[str]:
    """Specs without their collection, if they all have the same one."""
    collections = {problem.partition(":")[0] for problem in problems}
    if len(collections) > 1 or not all(":" in problem for problem in problems):
        return list(problems)
    return [problem.partition(":")[2] for problem in problems]


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
