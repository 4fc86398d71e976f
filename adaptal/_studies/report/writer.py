"""The report's files."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from .figures import Gallery
from .formats import as_latex, as_markdown, write_csv
from .page import Contents, html_page
from .style import Preview, paper_style, preview, save_figure

_PAGE = "report.html"
_MANIFEST = ".report-files"
_SUBFOLDERS = ("tables", "figures")


def write_files(
    contents: Contents, folder: Path, late: Callable[[], Sequence[Gallery]] = list
) -> Path:
    """`late` gives more galleries. It is called last, since it may have to wait for them."""
    _clear(folder)
    for table in contents.tables:
        csv, markdown, latex = _claim(folder, f"tables/{table.name}", "csv", "md", "tex")
        write_csv(table, csv)
        markdown.write_text(as_markdown(table), encoding="utf-8")
        latex.write_text(as_latex(table), encoding="utf-8")
    previews = _write_figures(contents.galleries, folder)
    previews |= _write_figures(more := late(), folder)
    page = html_page(replace(contents, galleries=[*contents.galleries, *more]), previews)
    (folder / _PAGE).write_text(page, encoding="utf-8")
    return folder / _PAGE


def _write_figures(galleries: Sequence[Gallery], folder: Path) -> dict[str, Preview]:
    previews = {}
    with paper_style():
        for picture in (picture for gallery in galleries for picture in gallery.pictures):
            _claim(folder, stem := f"figures/{picture.name}", "png", "pdf")
            save_figure(figure := picture.draw(), folder / stem)
            previews[picture.name] = preview(figure)
    return previews


def _clear(folder: Path) -> None:
    """Remove the files that an earlier report listed, and no others."""
    manifest = folder / _MANIFEST
    earlier = set(manifest.read_text(encoding="utf-8").split()) if manifest.exists() else set()
    (folder / _PAGE).unlink(missing_ok=True)
    for subfolder in _SUBFOLDERS:
        (folder / subfolder).mkdir(parents=True, exist_ok=True)
        for path in list((folder / subfolder).iterdir()):
            if f"{subfolder}/{path.name}" in earlier:
                path.unlink()
    manifest.write_text("", encoding="utf-8")


def _claim(folder: Path, stem: str, *suffixes: str) -> list[Path]:
    """List files before they are written, so that an interrupted report is cleared too."""
    names = [f"{stem}.{suffix}" for suffix in suffixes]
    with (folder / _MANIFEST).open("a", encoding="utf-8") as manifest:
        print(*names, sep="\n", file=manifest)
    return [folder / name for name in names]
