"""The tokens of a MATLAB file."""

import re
from array import array
from collections.abc import Iterator
from typing import NamedTuple

# Stands for a continued line: white space that still counts as a line. Decoded text has no CR.
_CONTINUED = "\r"
_BLANKS = " \t\r\f\v\xa0\u202f"
_QUOTED = r"""(?<![\w)\]}'".])'(?:[^'\n]|'')*+'?|"(?:[^"\n]|"")*+"?"""
_COMMENT_OR_TEXT = re.compile(rf"(?P<end>[%#]|\.\.\.)|{_QUOTED}")
_TOKEN = re.compile(
    rf"""(?P<blank>[{_BLANKS}]*+)(?:
        (?P<number>(?:\d++(?:\.(?![*/^'])\d*+)?|\.\d++)(?:[eEdD][-+]?\d++)?)
        | (?P<name>[A-Za-z]\w{{0,254}}+)
        | (?P<text>{_QUOTED})
        | (?P<symbol>\.[*/^']|[<>=~!]=|&&|\|\||.)
        | (?P<eof>\Z))""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
_PLAIN_ROW = re.compile(rf"[-+.0-9eEIinfNa,{_BLANKS}]*+(?=[;\n\]])")
_SEPARATORS = re.compile(rf"[;,\n{_BLANKS}]*+")
_EMPTY_ENTRY = re.compile(r",\s*+,")
_BLOCK_CHARACTERS = 100_000


class ScriptError(Exception):
    """A statement that cannot be understood; `position` is an offset in the scanner's code."""

    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message)
        self.position = position


class Token(NamedTuple):
    kind: str  # number, name, text, symbol or eof
    text: str
    start: int
    end: int
    after_blank: bool


class Scanner:
    """Walks through a file's text, with its comments removed. `token` is the next token."""

    def __init__(self, text: str) -> None:
        self.code, self.unclosed_comment = _without_comments(text)
        self.token = self.token_at(0)

    def line_of(self, position: int) -> int:
        return 1 + self.code.count("\n", 0, position) + self.code.count(_CONTINUED, 0, position)

    def token_at(self, position: int) -> Token:
        match = _TOKEN.match(self.code, position)
        assert match and match.lastgroup  # any character is at least a symbol
        kind = match.lastgroup
        return Token(kind, match[kind], *match.span(kind), bool(match["blank"]))

    def take(self) -> Token:
        token, self.token = self.token, self.token_at(self.token.end)
        if token.kind == "text" and token.text.count(token.text[0]) % 2:
            raise ScriptError("the text has no closing quote", token.start)
        return token

    def accept(self, *texts: str) -> bool:
        """Take the next token if it is one of `texts`."""
        found = self.token.text in texts
        if found:
            self.take()
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected(f"'{text}'")

    def skip_separators(self) -> None:
        """Pass on to where a statement may begin."""
        match = _SEPARATORS.match(self.code, self.token.start)
        assert match  # it may be empty
        self.token = self.token_at(match.end())

    def take_name(self) -> str:
        if self.token.kind != "name":
            raise self.unexpected("a name")
        return self.take().text

    def unexpected(self, wanted: str) -> ScriptError:
        endings = {"": "the end of the file (is it truncated?)", "\n": "the end of the line"}
        found = endings.get(self.token.text, repr(self.token.text[:40]))
        return ScriptError(f"expected {wanted}, found {found}", self.token.start)

    def take_plain_row(self) -> array | None:
        """Take a matrix row in one step if it holds nothing but numbers, as nearly all do."""
        match = _PLAIN_ROW.match(self.code, self.token.start)
        if not match or ("," in match[0] and _EMPTY_ENTRY.search(match[0])):
            return None
        try:
            row = array("d", map(float, match[0].replace(",", " ").split()))
        except ValueError:
            return None
        self.token = self.token_at(match.end())
        return row


def _without_comments(text: str) -> tuple[str, int | None]:
    """The code, line for line, and the line number of a block comment that is never closed."""
    code: list[str] = []
    depth, opened, ending, number = 0, 0, "\n", 0
    for block in _blocks_of_lines(text):
        if not (depth or "%" in block or "#" in block or "..." in block):
            code += block, (ending := "\n")
            number += block.count("\n") + 1
            continue
        lines = []
        for line in block.split("\n"):
            stripped, number = line.strip(), number + 1
            if depth or stripped.startswith(("%", "#")):
                if stripped in ("%{", "#{"):
                    depth, opened = depth + 1, opened if depth else number
                elif depth and stripped in ("%}", "#}"):
                    depth -= 1
                lines.append(ending)  # a continuation carries across lines of comment
                continue
            ending = "\n"
            if "%" in line or "#" in line or "..." in line:
                mark = next((m for m in _COMMENT_OR_TEXT.finditer(line) if m["end"]), None)
                if mark:
                    line = line[: mark.start()]
                    ending = _CONTINUED if mark["end"] == "..." else "\n"
            lines += line, ending
        code += "".join(lines[:-1]), ending
    return "".join(code[:-1]), opened if depth else None


def _blocks_of_lines(text: str) -> Iterator[str]:
    """Each without its last line end. A list of all lines would take many times the text's size."""
    start = 0
    while (end := text.find("\n", start + _BLOCK_CHARACTERS)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]
