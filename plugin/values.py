"""QGIS's values as plain text."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import Any

from qgis.PyQt.QtCore import QDate, QDateTime, QLocale, Qt, QTime

WORD = re.compile(r"\d+|[^\W\d_]+")
PLAIN_MARKS = str.maketrans("‘’ʼ´`“”‐‑–—−", "'''''\"\"-----")
LATIN_ACCENTS = re.compile(r"(?<=[a-z])[\u0300-\u036f]+")
# Quotes; and but for those in a number, spaces, stops and the hyphens within a name.
JOINERS = re.compile(r"""['"]|(?<!\d)[ ,_]|[ .,_](?!\d)|(?<=[^\W\d])\.|(?<=[^\W\d]) ?-(?=.)""")
MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()


def is_null(value: Any) -> bool:
    """QGIS 3 has a NULL of its own, and a date may be null too."""
    return value is None or (type(value).__name__ in ("QVariant", "QDate", "QDateTime", "QTime") and value.isNull())


def text_of(value: Any) -> str:
    if isinstance(value, str):
        return value
    if is_null(value):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, (QDate, QDateTime, QTime)):
        return str(value.toString(Qt.DateFormat.ISODate))
    # 100000.0 and 100000 are one id.
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer() and abs(value) < 1e15):
        return str(int(value))
    return str(value)


def folded(text: str) -> str:
    """In lower case, with single spaces, plain forms of letters and digits, and nothing invisible."""
    if not text.isprintable():
        text = "".join(letter for letter in text if letter != "\0" and unicodedata.category(letter) != "Cf")
    return " ".join(unicodedata.normalize("NFKC", text).split()).casefold()


def spelling_key(text: str) -> str:
    """The same for Otter's, OTTER’S and Otters, or for Café Sur and Cafe-Sur. A+ and A, or 1.5 and 15, differ."""
    plain = LATIN_ACCENTS.sub("", unicodedata.normalize("NFD", folded(text.translate(PLAIN_MARKS))))
    return JOINERS.sub("", plain) or plain


@lru_cache(maxsize=1)
def month_names() -> list[tuple[str, str]]:
    """Each name in the user's language and a few common ones, with the month's three letters in English."""
    return [
        (folded(name), short)
        for locale in (QLocale.c(), QLocale(), *map(QLocale, ("de", "fr", "es", "it", "pt", "nl")))
        for month, short in enumerate(MONTHS, 1)
        for name in (locale.standaloneMonthName(month), locale.monthName(month, QLocale.FormatType.ShortFormat))
    ]


def words_of(text: str) -> list[str]:
    """Its runs of digits and of letters, folded, and with months in English."""

    def in_english(word: str) -> str:
        if len(word) < 3 or word.isdigit():
            return word
        return next((short for name, short in month_names() if name.startswith(word)), word)

    return [in_english(word) for word in WORD.findall(folded(text))]
