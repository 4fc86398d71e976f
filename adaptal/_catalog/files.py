"""Problems that are files, and sets that are folders."""

import os.path
from pathlib import PurePath

from .._core.text_files import user_path
from .._readers import READERS
from .collections import file_suffixes


def is_file(text: str) -> bool:
    return os.path.isfile(user_path(text))  # noqa: PTH113 (Path's raises for a long name)


def is_folder(text: str) -> bool:
    return bool(text) and os.path.isdir(user_path(text))  # noqa: PTH112


def suffix_of(name: str) -> str:
    return PurePath(name.lower().removesuffix(".gz")).suffix


def readable_suffixes() -> list[str]:
    return sorted({*READERS, *file_suffixes()})


def folder_specs(folder: str) -> list[str]:
    """The readable files directly in a folder, by name, without the hidden ones."""
    suffixes = readable_suffixes()
    names = sorted(
        path.name
        for path in user_path(folder).iterdir()
        if suffix_of(path.name) in suffixes and not (path.name.startswith(".") or path.is_dir())
    )
    if not names:
        raise ValueError(
            f"the folder {folder!r} holds no problems: no file in it ends in "
            f"{', '.join(suffixes)}, with or without .gz. Subfolders are not searched."
        )
    return [str(PurePath(folder, name)) for name in names]
