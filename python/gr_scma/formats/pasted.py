"""Undoes the ways in which papers, PDFs and LaTeX spell a matrix. Lines keep their numbers."""

import re

from .stored import excerpt
from .text import CONTROL

DECIMAL = r"(?:\d++(?:[.,]\d++|\.)?|\.\d++)(?:[eE][+-]?\d++)?"
FRACTION = r"\d*+[.,]\d++"
IMAGINARY = rf"(?:{DECIMAL}(?: ?\* ?1?)?[ij](?!\w)|1?[ij](?: ?\* ?)?{DECIMAL})"
# An i or a j that is no part of a name, a number, a product or an assignment.
UNIT = r"[ij](?![\w.]| *+[*=])"

OPEN, CLOSE = "\N{LEFT SQUARE BRACKET UPPER CORNER}", "\N{RIGHT SQUARE BRACKET LOWER CORNER}"
# The pieces of tall brackets: Unicode's, and those of Adobe's Symbol font.
BRACKET_PIECES = "[\u239b-\u23ad\uf8eb-\uf8fe]"

LATEX = {
    r"\\(?:math(?:rm|it|bf|sf)|text(?:rm|it)?)\{ ?([ij]) ?\}|\{\\(?:rm|it) ([ij])\}": r"\1\2",
    r"\\([ij])math(?![a-z]) ?": r"\1",
    r"(?<!\\)\\[,;:! ]|~": " ",
    r"\\(?:cdot|times)(?![a-z])": "*",
    r"\\left(?:[\[(]|\\\{)": OPEN,
    r"\\right(?:[\])]|\\\})": CLOSE,
    # Ending a row there parts a label from the numbers on its line.
    r"\\begin\{[pbB]?matrix\}": OPEN + r"\\\\",
    r"\\end\{[pbB]?matrix\}": r"\\\\" + CLOSE,
}


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def with_brackets(text: str) -> str:
    """TeX's fonts keep large brackets at the codes of control characters, each left one just
    before its right one. Other fonts keep a minus sign there, so nothing else is let through."""
    found = [*CONTROL.finditer(text)]
    for index, match in enumerate(found):
        left = ord(found[index - index % 2][0])
        is_unclosed = index == len(found) - 1 and index % 2 == 0
        if not left or left % 2 or ord(match[0]) != left + index % 2 or is_unclosed:
            raise ValueError(
                f"line {line_at(text, match.start())}: the character {excerpt(match[0])} isn't "
                "text. In a table from a PDF it may stand for a sign, so type what the page "
                "shows. From MATLAB or Octave, use save -v7; from a spreadsheet, CSV"
            )
    return CONTROL.sub(lambda match: CLOSE if ord(match[0]) % 2 else OPEN, text)


def respelled(text: str, *, is_code: bool) -> str:
    """Writes each complex number so that no space within it can be taken for a separator.
    In code, only what no programmer would write is changed."""
    if is_code:
        return _with_units_joined(text, is_code=True)
    if "\\" in text:
        for pattern, plain in LATEX.items():
            text = re.sub(pattern, plain, text)
    _refuse_factors(text)
    if mark := re.search(rf"{BRACKET_PIECES} ?\^?\{{?(?:[H*'\u2020](?![\w.])|\\dagger)", text):
        raise ValueError(
            f"line {line_at(text, mark.start())}: the conjugate of a matrix isn't taken. Write "
            "it as in MATLAB, such as C1 = [...]'"
        )
    text = re.sub(r"(?<=[ij]) \* (?=\.?\d)|(?<=\d) \* (?=1?[ij]\b)", "*", text)
    text = _with_units_joined(re.sub(BRACKET_PIECES, " ", text), is_code=False)
    # NumPy prints 0.5 +0.25j, and nobody else writes a lone +0.25j.
    if re.search(rf"[\d.] ++\+{IMAGINARY}", text):
        text = re.sub(rf"(?<=[\d.]) ++(?=[+-]{IMAGINARY})", "", text)
    text = re.sub(rf"(?<=[\d.]) *+([+-]) ++(?=-?{IMAGINARY})", r"\1", text)
    # TeX sets a space after a minus that follows a number, even if it begins the next one.
    return re.sub(rf"(?<!\S)([+-]) ++(?={DECIMAL}[+-]{IMAGINARY})", r"\1", text)


def as_matlab(text: str) -> str:
    """Mends what a paper prints in `C1 = [...]` and MATLAB wouldn't take for a matrix."""
    text = re.sub(r"(= *+)\{([-+\d.,;eij*\s]++)\}", r"\1[\2]", text)
    comma = r"\d++,\d++"
    if re.search(rf"\d,\d++[+-](?:{comma}[ij]|[ij]{comma})", text) and not re.search(
        r"\d\.\d", text
    ):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    # j1 could be a variable, unless the file also has the likes of j0.5.
    if re.search(r"(?<![\w.])[ij]\d*+\.\d", text):
        text = re.sub(
            r"(?<![\w.])[ij](\d*+\.?\d*+(?<=\d)(?:[eE][+-]?\d++)?)(?![\w.])", r"\1i", text
        )
    return text


def _refuse_factors(text: str) -> None:
    factor = rf"(?:[-\d.\u221a]|\\[dt]?frac|\\sqrt)[^=;%\n\[{BRACKET_PIECES[1:-1]}]{{0,60}}+"
    # MATLAB's own 0.5 * [...] is evaluated.
    opener = rf"(?:\s*+[{OPEN}\u239b\u23a7\uf8eb\uf8ee]|(?<![*/+(,-])(?<![*/+(,-] )\[\s*+[-\d])"
    if match := re.search(rf"=\s*+({factor}){opener}", text):
        raise ValueError(
            f"line {line_at(text, match.start(1))}: the factor '{excerpt(match[1].strip())}' "
            "before a matrix isn't applied. Write it as in MATLAB, such as C1 = 0.5 * [...]"
        )


def _with_units_joined(text: str, *, is_code: bool) -> str:
    """`1 + j 0.5` is one number if the file writes all of them so, and two beside `1 - j -0.5`."""
    uncommented = re.sub(r"%.*", "", text)
    # Not the j of a title's "a + j b".
    after_sign = rf"(?<![A-Za-z])(?<![A-Za-z] )[+-] *+{UNIT}"
    followers = re.findall(rf"{after_sign}(?: ++({DECIMAL}))?", uncommented)
    if all(followers) and re.search("[1-9]", "".join(followers)):
        return re.sub(r"(?<![\w.])([ij]) ++(?=\.?\d)", r"\1", text)
    doubtful = re.search(rf"{after_sign} ++{FRACTION}(?! ?[+-] ?{IMAGINARY}|[ij])", text)
    if doubtful and not is_code:
        raise ValueError(
            f"line {line_at(text, doubtful.start())}: '{excerpt(doubtful[0])}' may be one number "
            "or two. Write it without spaces, or put commas between the numbers"
        )
    # Nobody adds two real numbers in a table, so the i after 0.5 + 0.25 is the second one's.
    text, count = re.subn(rf"([\d.](?:[+-]| ++[+-] ++){DECIMAL}) ++(?={UNIT})", r"\1", text)
    is_habit = count > 0 or (not is_code and re.search(rf"\.\d++ ++{UNIT}", uncommented))
    if is_habit and not followers:
        return re.sub(rf"(?<=\d) ++(?={UNIT})", "", text)
    return text
