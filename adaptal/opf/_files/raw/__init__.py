"""PSS/E RAW files of versions 32 to 35."""

from adaptal.opf._files.raw.sections import case_from_raw

__all__ = ["case_from_raw"]
