"""Run the manual's examples, and put their output and their pictures back into it.

A `text` block that directly follows an example holds what that example prints.
"""

import argparse
import io
import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import chdir, redirect_stdout
from pathlib import Path
from typing import Any

from PIL import Image

DOCS = Path(__file__).parents[1] / "docs"
# For each page, its pictures and the files of its examples that they are copies of.
PICTURES = {
    "coupled-studies.md": {"day.png": "*.png"},
    "own-methods.md": {"own-rule.png": "impatient/**/factors-*-iterations.png"},
    "tutorial-grid.md": {"grid-prices.png": "figures/*-prices.png"},
    "tutorial-model.md": {"chain.png": "chain.png"},
    "tutorial-steering.md": {
        "steering-factors.png": "light/**/factors-*-iterations.png",
        "steering-explained.png": "light/**/explain-*.png",
    },
}
_EXAMPLE = re.compile(
    r"^```(?P<language>python|sh)\n(?P<code>.*?)^```\n(?:\n```text\n(?P<shown>.*?)^```)?",
    re.DOTALL | re.MULTILINE,
)


def run_examples(text: str, shell: bool) -> Iterator[tuple[re.Match[str], str]]:
    """Each example and what it printed. With `shell`, also the commands whose output is shown."""
    names: dict[str, Any] = {"__name__": "manual"}
    for example in _EXAMPLE.finditer(text):
        if example["language"] == "python":
            with redirect_stdout(io.StringIO()) as printed:
                exec(compile(example["code"], "example", "exec"), names)
            yield example, printed.getvalue()
        elif shell and example["shown"] is not None:
            yield example, subprocess.check_output(["sh", "-ec", example["code"]], text=True)


def shrink(drawn: Path, target: Path) -> None:
    """From the size for print to that for a screen."""
    with Image.open(drawn) as picture:
        scale = 150 / max(picture.info["dpi"][0], 150)
        size = round(scale * picture.width), round(scale * picture.height)
        picture.convert("RGB").resize(size, Image.Resampling.LANCZOS).quantize(128).save(target)


def update(page: Path) -> None:
    text = page.read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for example, printed in reversed(list(run_examples(text, shell=True))):
            if example["shown"] is not None:
                start, end = example.span("shown")
                text = text[:start] + printed.replace(f"{Path.cwd()}/", "") + text[end:]
        for name, pattern in PICTURES.get(page.name, {}).items():
            (drawn,) = Path().glob(pattern)
            shrink(drawn, DOCS / name)
    page.write_text(text, "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", default=list(PICTURES), help="names in docs/")
    for chosen in parser.parse_args().pages:
        update(DOCS / chosen)
