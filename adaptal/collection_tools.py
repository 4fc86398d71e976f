"""For the authors of problem collections: refusals and files as adaptal's own have them."""

from ._core.names import unknown_name
from ._core.text_files import read_text

__all__ = ["read_text", "unknown_name"]
