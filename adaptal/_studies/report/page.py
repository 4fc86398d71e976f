"""The report as one HTML page that needs no other file. Its style and script are in page.html."""

from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, NamedTuple

from .figures import Gallery, Picture
from .formats import Table, as_html, escape_html
from .labels import slug
from .style import Preview

_MOST_ROWS_UNFOLDED = 30


@dataclass(frozen=True)
class Contents:
    """What the report of any kind of study shows."""

    title: str
    notices: Sequence[str]  # Why the figures may mislead, such as an unfinished study.
    findings: Sequence[str]
    tables: Sequence[Table]
    galleries: Sequence[Gallery]
    """The first one's first picture stands beside the findings."""
    settings: Mapping[str, Any]


class _Section(NamedTuple):
    anchor: str
    title: str
    body: str
    unfolded: bool


def html_page(contents: Contents, previews: Mapping[str, Preview]) -> str:
    """`previews` holds each picture's by its name."""
    galleries = [gallery for gallery in contents.galleries if gallery.telling]
    lead, legend = (galleries[0].pictures[:1], galleries[0].caption) if galleries else ([], "")
    galleries = [each for each in galleries if each.pictures != lead or each.remarks]
    tables = [table for table in contents.tables if table.rows and table.telling]
    sections = [
        *(_table_section(table) for table in tables if table.in_summary),
        *(_gallery_section(gallery, previews) for gallery in galleries),
        *(_table_section(table) for table in tables if not table.in_summary),
        *([_settings_section(contents.settings)] if contents.settings else []),
    ]
    sections.sort(key=lambda section: not section.unfolded)
    title, head = escape_html(contents.title), files(__package__) / "page.html"
    links = (
        f'<li><a href="#{each.anchor}">{escape_html(each.title)}</a></li>' for each in sections
    )
    parts = [
        f'<!DOCTYPE html>\n<html lang="en"><head>\n{head.read_text(encoding="utf-8")}',
        f"<title>{title}</title></head><body>",
        f"<h1>{title}</h1>",
        *(f'<p class="notice">{escape_html(notice)}</p>' for notice in contents.notices),
        '<div class="opening"><div class="findings">',
        *(f"<p>{escape_html(finding)}</p>" for finding in contents.findings),
        "</div>",
        *(_figure(picture, previews, legend) for picture in lead),
        f"<nav><h2>Contents</h2><ol>{''.join(links)}</ol></nav></div>",
        *map(_folded, sections),
        "</body></html>\n",
    ]
    return "\n".join(parts)


def _folded(section: _Section) -> str:
    return (
        f'<details id="{section.anchor}"{" open" * section.unfolded}>'
        f"<summary><h2>{escape_html(section.title)}</h2></summary>\n{section.body}</details>"
    )


def _table_section(table: Table) -> _Section:
    long = len(table.rows) > _MOST_ROWS_UNFOLDED
    searchable = table.searchable or long
    body = (
        f'<p class="caption">{escape_html(table.caption)} '
        f"<code>tables/{table.name}.{{csv,md,tex}}</code></p>\n"
        f'<div class="scroll{" searchable" * searchable}">{as_html(table, searchable)}</div>'
    )
    return _Section(table.name, table.title, body, table.in_summary and not long)


def _gallery_section(gallery: Gallery, previews: Mapping[str, Preview]) -> _Section:
    parts = [
        f'<p class="caption">{escape_html(gallery.caption)}</p><div class="gallery">',
        *(_figure(picture, previews) for picture in gallery.pictures),
        "</div>",
        *(f"<p>{escape_html(remark)}</p>" for remark in gallery.remarks),
    ]
    anchor = f"figures-{slug(gallery.title)}"
    return _Section(anchor, gallery.title, "\n".join(parts), gallery.unfolded)


def _figure(picture: Picture, previews: Mapping[str, Preview], legend: str = "") -> str:
    png, width, height, wide = previews[picture.name]
    caption, kind = escape_html(picture.caption), ' class="wide"' * wide
    return (
        f'<figure{kind}><img alt="{caption}" width="{width}" height="{height}" '
        f'src="data:image/png;base64,{b64encode(png).decode()}">'
        f"<figcaption>{caption} {escape_html(legend)}<br>"
        f"<code>figures/{picture.name}.{{png,pdf}}</code></figcaption></figure>"
    )


def _settings_section(settings: Mapping[str, Any]) -> _Section:
    table = Table("settings", "Settings", "", ["setting", "value"], list(_flattened(settings)))
    return _Section(table.name, table.title, f'<div class="scroll">{as_html(table)}</div>', False)


def _flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        if isinstance(value, Mapping) and value:
            yield from _flattened(value, f"{prefix}{key} › ")
        elif isinstance(value, list | tuple):
            yield f"{prefix}{key}", ", ".join(map(str, value))
        else:
            yield f"{prefix}{key}", str(value)
