"""The report's files."""

from collections.abc import Sequence
from pathlib import Path

from .formats import as_csv, as_latex, as_markdown
from .page import Contents, html_page
from .style import paper_style, save_figure

_PAGE = "report.html"
_MANIFEST = ".report-files"
_SUBFOLDERS = ("tables", "figures")
_TABLE_FORMATS = {"csv": as_csv, "md": as_markdown, "tex": as_latex}


def write_files(contents: Contents, folder: Path) -> Path:
    pictures = [picture for gallery in contents.galleries for picture in gallery.pictures]
    texts = {
        f"tables/{table.name}.{suffix}": formatted(table)
        for table in contents.tables
        for suffix, formatted in _TABLE_FORMATS.items()
    }
    drawings = [f"figures/{picture.name}.{kind}" for picture in pictures for kind in ("png", "pdf")]
    _make_room(folder, [*texts, *drawings])

    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    images = {}
    with paper_style():
        for picture in pictures:
            png, _ = save_figure(picture.draw(), folder / "figures" / picture.name)
            images[picture.name] = png.read_bytes()
    page = folder / _PAGE
    page.write_text(html_page(contents, images), encoding="utf-8")
    return page


def _make_room(folder: Path, names: Sequence[str]) -> None:
    """Remove the files that an earlier report listed, and no others; then list the new ones.

    The list comes before its files, so that an interrupted report is cleared too.
    """
    manifest = folder / _MANIFEST
    earlier = set(manifest.read_text(encoding="utf-8").split()) if manifest.exists() else set()
    (folder / _PAGE).unlink(missing_ok=True)
    for subfolder in _SUBFOLDERS:
        (folder / subfolder).mkdir(parents=True, exist_ok=True)
        for path in list((folder / subfolder).iterdir()):
            if f"{subfolder}/{path.name}" in earlier:
                path.unlink()
    manifest.write_text("\n".join(names) + "\n", encoding="utf-8")
