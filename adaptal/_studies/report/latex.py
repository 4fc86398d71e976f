"""Text as LaTeX reads it, under pdfLaTeX as well as under the Unicode engines."""

import re
import unicodedata

from .labels import spelled

_SMALL_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_CAPITAL_GREEK = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_MATHEMATICS = {
    **dict(zip("αβγδεζηθικλμνξοπρςστυφχψω", _SMALL_GREEK.split(), strict=True)),
    **dict(zip("ΓΔΘΛΞΠΣΥΦΨΩ", _CAPITAL_GREEK.split(), strict=True)),
    **{"≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "∞": "infty"},
}
# Brackets are braced because LaTeX reads one at the start of a row as an argument of \\.
_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: f"$\\{name}$" for character, name in _MATHEMATICS.items()}
    | {
        "ο": "$o$",
        "−": "$-$",
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "`": r"\textasciigrave{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)
_NOT_IN_THE_DEFAULT_FONT = set('"«»‹›‚„ÐðÞþĐđŊŋĄąĘęĮįŲųǪǫ')


def escaped(text: str) -> str:
    if re.fullmatch(r"-[\d.]+(e[-+]\d+)?", text):
        return "$-$" + text[1:]
    composed = unicodedata.normalize("NFC", text)  # macOS stores accents apart from their letters.
    return re.sub(r"([-',])(?=\1)", r"\1{}", composed.translate(_ESCAPES))  # No ligatures.


def with_its_characters(source: str) -> str:
    """pdfLaTeX stops at a character that the document has not set up, so each gets a stand-in."""
    setup = [r"\fontencoding{T1}\selectfont"] if _NOT_IN_THE_DEFAULT_FONT & set(source) else []
    setup += [
        rf"\expandafter\providecommand\csname u8:\detokenize{{{character}}}\endcsname"
        f"{{{escaped(spelled(character))}}}"
        for character in sorted(set(source))
        if character > "ÿ"
    ]
    if not setup:
        return source
    return "\n".join(
        [r"\begingroup\ifdefined\Umathchar\else", *setup, r"\fi", source, r"\endgroup"]
    )
