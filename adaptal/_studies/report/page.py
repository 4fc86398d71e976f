"""The report as one HTML page that needs no other file."""

from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from .figures import Gallery
from .formats import Table, as_html

_MOST_ROWS_UNFOLDED = 30

_CSS = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 66rem; margin: 2rem auto; padding: 0 1rem; }
h2 { font-size: 1.15rem; margin: 2.2rem 0 0.2rem; overflow-wrap: anywhere; }
h2 + p, figcaption { color: #555; font-size: 0.9rem; margin: 0 0 0.7rem; }
code { font-size: 0.8rem; color: #666; overflow-wrap: anywhere; }
summary { cursor: pointer; color: #005a8f; }
.notice { background: #fff3d6; border-left: 4px solid #e69f00; padding: 0.6rem 1rem; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums;
        border-block: 2px solid #333; }
th { border-bottom: 1px solid #333; }
th, td { padding: 0.15rem 0.7rem; text-align: left; white-space: nowrap; }
tbody tr:hover { background: #f1f5f8; }
.number { text-align: right; }
.settings td { white-space: normal; overflow-wrap: anywhere; vertical-align: top; }
.settings td:first-child { white-space: nowrap; }
.gallery { display: grid; gap: 1rem 2rem;
           grid-template-columns: repeat(auto-fill, minmax(min(26rem, 100%), 1fr)); }
figure { margin: 0; }
img { width: 100%; }
"""


@dataclass(frozen=True)
class Contents:
    """What the report of any kind of study shows."""

    title: str
    notices: Sequence[str]  # Why the figures may mislead, such as an unfinished study.
    findings: Sequence[str]
    tables: Sequence[Table]
    galleries: Sequence[Gallery]
    settings: Mapping[str, Any]


def html_page(contents: Contents, images: Mapping[str, bytes]) -> str:
    """`images` holds each picture's PNG by its name."""
    title, tables = escape(contents.title), contents.tables
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title><style>{_CSS}</style></head><body>",
        f"<h1>{title}</h1>",
        *(f'<p class="notice">{escape(notice)}</p>' for notice in contents.notices),
        "<ul>" + "".join(f"<li>{escape(line)}</li>" for line in contents.findings) + "</ul>",
        *(_table_section(table) for table in tables if table.in_summary),
        *(_gallery_section(gallery, images) for gallery in contents.galleries),
        *(_table_section(table) for table in tables if not table.in_summary),
        _settings_section(contents.settings),
        "</body></html>\n",
    ]
    return "\n".join(parts)


def _table_section(table: Table) -> str:
    body = f'<div class="scroll">{as_html(table)}</div>' if table.rows else "<div>None.</div>"
    if len(table.rows) > _MOST_ROWS_UNFOLDED and not table.in_summary:
        body = f"<details><summary>{len(table.rows)} lines</summary>{body}</details>"
    files = f"<code>tables/{table.name}.{{csv,md,tex}}</code>"
    return f"<h2>{escape(table.title)}</h2><p>{escape(table.caption)} {files}</p>\n{body}"


def _gallery_section(gallery: Gallery, images: Mapping[str, bytes]) -> str:
    figures = "\n".join(
        f'<figure><img alt="{escape(f"{gallery.title}. {picture.caption}")}" '
        f'src="data:image/png;base64,{b64encode(images[picture.name]).decode()}">'
        f"<figcaption>{escape(picture.caption)}<br>"
        f"<code>figures/{picture.name}.{{png,pdf}}</code></figcaption></figure>"
        for picture in gallery.pictures
    )
    heading = f"<h2>{escape(gallery.title)}</h2><p>{escape(gallery.caption)}</p>"
    return f'{heading}\n<div class="gallery">{figures}</div>'


def _settings_section(settings: Mapping[str, Any]) -> str:
    if not settings:
        return ""
    table = Table("settings", "Settings", "", ["setting", "value"], list(_flattened(settings)))
    return f'<h2>Settings</h2><div class="settings scroll">{as_html(table)}</div>'


def _flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        if isinstance(value, Mapping) and value:
            yield from _flattened(value, f"{prefix}{key} › ")
        elif isinstance(value, list | tuple):
            yield f"{prefix}{key}", ", ".join(map(str, value))
        else:
            yield f"{prefix}{key}", str(value)
