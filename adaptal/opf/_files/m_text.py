"""The text of a `.m` file, and faults that quote a line of it."""

from pathlib import Path

from adaptal._core.text_files import InputFile
from adaptal.opf._case import CaseError
from adaptal.opf._files.scanner import Scanner, ScriptError
from adaptal.opf._files.script import printable
from adaptal.opf._files.statements import StatementParser

_CHECKED_START, _NEAR_CUT = 20_000, 100  # characters


def script_text(file: InputFile) -> str:
    """The file's text. A large one is not read on if its first statements cannot be parsed."""
    if file.is_large:
        start = file.text_head()[:_CHECKED_START]
        scanner = Scanner(start)
        try:
            StatementParser(scanner).skip_file()
        except RecursionError:
            pass  # The run reports it.
        except ScriptError as error:
            if scanner.token.start < len(scanner.code) - _NEAR_CUT:
                line = scanner.line_of(error.position or 0)
                raise fault_in(file.path, start, line, str(error)) from None
    return file.text()


def fault_in(path: Path, text: str, line: int, cause: str) -> CaseError:
    start = 0
    for _ in range(line - 1):
        start = text.index("\n", start) + 1
    shown = printable(text[start : start + 400].partition("\n")[0], 100)
    return CaseError(f"{path}, line {line}: {cause}\n    {shown}".rstrip())
