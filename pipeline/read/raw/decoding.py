"""Bytes to text, however they were saved."""

import codecs
import re

from stratspine.pipeline.model.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# What word processors and web pages put in place of ASCII, and marks that show as nothing.
PLAIN = {
    "\r\n": "\n",
    "\r": "\n",
    "\N{MINUS SIGN}": "-",
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
    "\N{ZERO WIDTH NO-BREAK SPACE}": "",
    "\N{ZERO WIDTH SPACE}": "",
    "\x1a": "",
}


def decode(content: bytes, origin: str, encoding: str | None = None) -> str:
    """The text of a file, with `\\n` for every line ending.

    Unless `encoding` or the file says otherwise it is UTF-8 or, failing that, Windows-1252.
    Code pages agree on digits, so a wrong guess can misspell a name but not change a number.

    >>> decode("x\\r\\n1".encode("utf-16"), "a.csv")
    'x\\n1'
    """
    return decode_or_guess(content, origin, encoding)[0]


def decode_or_guess(content: bytes, origin: str, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess."""
    guessed = False
    encoding = encoding or _evident_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"{origin}: not {encoding} text ({error}). Name the right one with --encoding."
            ) from None
        text, guessed = content.decode("cp1252", errors="replace"), True
    except LookupError:
        raise InputError(
            f"--encoding {encoding} is unknown. Use a name such as utf-8, utf-16 or cp1252."
        ) from None
    text = plain(text)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{origin}, line {line}: a zero byte, so the file is damaged or is not text. "
            "Name its format with --format, or its encoding with --encoding."
        )
    return text, guessed


def plain(text: str) -> str:
    """The text with ASCII line endings, spaces and minus signs."""
    for odd, usual in PLAIN.items():
        if odd[0] in text:
            text = text.replace(odd, usual)
    return text


def without_comments(text: str) -> str:
    """Drop whatever follows `#`, `%` or `//` on a line. Lines keep their numbers."""
    for sign in ("#", "%", "//"):
        if sign in text:
            text = re.sub(f"{sign}.*", "", text)
    return text


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 that is mostly ASCII has a zero in every other byte.
    even, odd = content[0:200:2], content[1:200:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None
