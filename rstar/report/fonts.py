"""Find installed fonts for the letters that the charts' own font lacks."""

import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.font_manager import FontEntry, FontProperties, fontManager
from matplotlib.ft2font import FT2Font

_WEIGHTS = (400, 700)  # normal and bold
_UNREADABLE = (OSError, RuntimeError, ValueError)  # a font that is gone, or holds only bitmaps


def families_for(text: str, weight: str | int) -> tuple[list[str], set[str]]:
    """Return the font families that a text needs, default first, and any letters in no font."""
    usual = FontProperties(weight=weight)
    families = list(usual.get_family())
    if text.isascii():
        return families, set()
    own = _letters_of(font_manager.findfont(usual))
    missing = set()
    for letter in dict.fromkeys(text):
        if ord(letter) in own or unicodedata.category(letter) in ("Cc", "Cf"):
            continue
        if (family := _family_with(letter)) is None:
            missing.add(letter)
        elif family not in families:
            families.append(family)
    return families, missing


@cache
def is_installed(family: str) -> bool:
    return any(font.name.lower() == family.lower() for font in _installed())


@cache
def _family_with(letter: str) -> str | None:
    for font in _installed():
        if ord(letter) in _letters_of(font.fname):
            return _family_of(font.fname, font.name)
    return None


def _installed() -> Iterator[FontEntry]:
    """Yield the fonts that matplotlib has listed, and then any that were installed since."""
    yield from _by_preference()
    _add_new_fonts()
    yield from _by_preference()


def _by_preference() -> list[FontEntry]:
    """Return the fonts, upright sans-serif first. Omit Last Resort, which only draws boxes."""
    fonts = (font for font in fontManager.ttflist if "lastresort" not in _squeezed(font.name))
    return sorted(
        (font for font in fonts if not getattr(font, "index", 0)),  # a collection's first
        key=lambda font: (
            font.style != "normal",
            font.weight != _WEIGHTS[0],
            "sans" not in _squeezed(font.name),
            font.name,
            font.fname,
        ),
    )


def _squeezed(name: str) -> str:
    return name.lower().replace(" ", "")


@cache
def _add_new_fonts() -> None:
    """Register newly installed fonts. matplotlib lists the system's only on its first run."""
    known = {font.fname for font in fontManager.ttflist}
    for path in sorted({*font_manager.findSystemFonts()} - known):
        with suppress(*_UNREADABLE):
            fontManager.addfont(path)


@cache
def _family_of(path: str, name: str) -> str:
    """Register one font file as a family of every weight, since its siblings may lack a letter."""
    font = next(each for each in fontManager.ttflist if each.fname == path)
    family = f"{name} ({Path(path).stem})"
    fontManager.ttflist += [replace(font, name=family, weight=weight) for weight in _WEIGHTS]
    return family


@cache
def _letters_of(path: str) -> frozenset[int]:
    with suppress(*_UNREADABLE):
        return frozenset(FT2Font(path).get_charmap())
    return frozenset()
