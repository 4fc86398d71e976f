"""Reading and writing MATPOWER cases."""

from adaptal.opf._files.named import case_names
from adaptal.opf._files.reader import read_case
from adaptal.opf._files.writer import write_case

__all__ = ["case_names", "read_case", "write_case"]
