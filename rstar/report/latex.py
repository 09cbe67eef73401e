"""Tables in LaTeX, which need no package and keep a user's text as text."""

import unicodedata
from collections.abc import Iterable, Sequence

_SPECIAL = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    # These four could combine with the preceding character or command.
    "-": "{-}",
    "[": "{[}",
    "*": "{*}",
    "'": r"\textquotesingle{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u0327\u030a\u030c", "`'^~\"crv", strict=True))


def escape(text: object) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(str(text).split()))))


def _character(char: str) -> str:
    """Return a character in LaTeX. pdfLaTeX lacks most of Unicode, and gets the code point."""
    if char.isascii() and char.isprintable():
        return _SPECIAL.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    number = f"{{[}}U+{ord(char):04X}]"
    return rf"\ifdefined\Umathcode {char}\else{number}\fi{{}}" if char.isprintable() else number


def number(digits: str) -> str:
    """Return a formatted number with a true minus sign, and with any exponent as a power."""
    mantissa, _, exponent = digits.partition("e")
    power = rf"\times 10^{{{int(exponent)}}}" if exponent else ""
    return f"${mantissa}{power}$" if digits else ""


def table(
    caption: str, columns: str, header: Sequence[str], rows: Iterable[Sequence[str]], note: str
) -> str:
    """Return a floating table. Every argument is LaTeX already."""
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
        rf"\caption{{{caption}}}\smallskip",
        rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}",
        r"\hline",
        " & ".join(header) + r" \\",
        r"\hline",
        *(" & ".join(row) + r" \\" for row in rows),
        r"\hline",
        r"\end{tabular}",
        rf"\par\smallskip\parbox{{\linewidth}}{{{note}}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
