"""From bytes to text, however an editor or a spreadsheet saved it."""

import codecs
import re

from .stored import MAX_TEXT_BYTES

# UTF-32's marks begin with UTF-16's, so they come first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
PLAIN = {
    "-": "\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d",
    " ": "\xa0\u2002\u2003\u2007\u2009\u200a\u202f\u3000",
    "": "\xad\u200b\u200e\u200f\u2060\ufeff",
    "\n": "\v\f\u2028\u2029",
    "'": "\u2018\u2019",
    '"': "\u201c\u201d",
    "*": "\xd7\u2217",
    "i": "\U0001d456\u2148",
    "j": "\U0001d457\u2149",
}
FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
REPLACEMENTS = FULL_WIDTH | {odd: plain for plain, odds in PLAIN.items() for odd in odds}
CONTROL = re.compile(r"[\0-\x08\x0e-\x1f]")
# Of random bytes, a tenth are control characters.
BINARY_SHARE = 0.07
NOT_TEXT = (
    "isn't text, and the file isn't .mat (v5 to v7.3), .npy or .npz either. From MATLAB or "
    "Octave, use save -v7; from a spreadsheet, CSV"
)


def decode(content: bytes, limit: int = MAX_TEXT_BYTES) -> str:
    """Text with no control characters."""
    text = decode_leniently(content, limit)
    if binary := CONTROL.search(text):
        raise ValueError(f"character {binary.start()} {NOT_TEXT}")
    return text


def decode_leniently(content: bytes, limit: int = MAX_TEXT_BYTES) -> str:
    """Bytes that aren't Unicode are taken as Windows-1252. Code pages agree on the digits.
    A few control characters are left in, since text from a PDF has them."""
    encoding = next((name for mark, name in MARKS.items() if content.startswith(mark)), "utf-8")
    even, odd = content[:400:2], content[1:400:2]
    if encoding == "utf-8" and 2 * max(even.count(0), odd.count(0)) > len(even):
        encoding = "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"
    try:
        text = content[:limit].decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise ValueError(f"byte {error.start}: not a known format, or damaged text") from None
        text = content[:limit].removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    start = text[:4096]
    if (binary := CONTROL.search(start)) and len(CONTROL.findall(start)) > BINARY_SHARE * len(
        start
    ):
        raise ValueError(f"character {binary.start()} {NOT_TEXT}")
    if len(content) > limit:
        raise ValueError(f"a text file may be at most {limit >> 20} MiB")
    return text


def tidy(text: str) -> str:
    """Undoes typesetting: minus signs, quotes, wide characters and odd spaces."""
    for odd, plain in REPLACEMENTS.items():
        text = text.replace(odd, plain)
    return text
