"""The progress bar of work that is usually quick."""

from typing import Any

from tqdm import tqdm


def late_bar(*arguments: Any, shown: bool, **settings: Any) -> tqdm:
    """It appears after a while, and only on a terminal: in a file its redrawing is clutter."""
    settings |= {"delay": 2, "leave": False, "disable": None if shown else True}
    return tqdm(*arguments, **settings)
