"""Undoes the ways in which papers, PDFs and LaTeX spell a matrix. Lines keep their numbers."""

import re

from .stored import excerpt
from .text import CONTROL

DECIMAL = r"(?:\d++(?:[.,]\d++|\.)?|\.\d++)(?:[eE][+-]?\d++)?"
FRACTION = r"\d*+[.,]\d++"
IMAGINARY = rf"(?:{DECIMAL}(?: ?\* ?1?)?[ij](?!\w)|1?[ij](?: ?\* ?)?{DECIMAL})"
# An i or a j that is no part of a name, a number, a product or an assignment.
UNIT = r"[ij](?![\w.]| *+[*=])"
UNIT_FIRST = r"(?<![\w.])[ij]\d*+\.\d"
PADDED = rf"(?<![\d.])[\d.]++ ++\+{IMAGINARY}"

OPEN, CLOSE = "\N{LEFT SQUARE BRACKET UPPER CORNER}", "\N{RIGHT SQUARE BRACKET LOWER CORNER}"
# The pieces of tall brackets: Unicode's, and those of Adobe's Symbol font.
BRACKET_PIECES = "[\u239b-\u23ad\uf8eb-\uf8fe]"

LATEX = {
    r"\\(?:math(?:rm|it|bf|sf)|text(?:rm|it)?)\{ ?([ij]) ?\}|\{\\(?:rm|it) ([ij])\}": r"\1\2",
    r"\\([ij])math(?![a-z]) ?": r"\1",
    r"(?<!\\)\\[,;:! ]|(?<=[\d+-])~(?!=)": " ",
    r"\\(?:cdot|times)(?![a-z])": "*",
    r"\\left(?:[\[(]|\\\{)": OPEN,
    r"\\right(?:[\])]|\\\})": CLOSE,
    # Ending a row there parts a label from the numbers on its line.
    r"\\begin\{[pbB]?matrix\}": OPEN + r"\\\\",
    r"\\end\{[pbB]?matrix\}": r"\\\\" + CLOSE,
}


def _line_at(text: str, position: int) -> int:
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
                f"line {_line_at(text, match.start())}: the character {excerpt(match[0])} isn't "
                "text. In a table from a PDF it may stand for a sign, so type what the page "
                "shows. From MATLAB or Octave, use save -v7; from a spreadsheet, CSV"
            )
    return CONTROL.sub(lambda match: CLOSE if ord(match[0]) % 2 else OPEN, text)


def as_table(text: str) -> str:
    """Writes each complex number so that no space within it can be taken for a separator."""
    text = _typeset_undone(text)
    # NumPy prints 0.5 +0.25j, and in a table nobody writes a lone +0.25j.
    if re.search(PADDED, text):
        text = re.sub(rf"(?<=[\d.]) ++(?=[+-]{IMAGINARY})", "", text)
    return _with_signs_joined(text)


def as_matlab(text: str, *, is_code: bool) -> str:
    """Mends what a paper prints in `C1 = [...]`. In a file that calls itself code, only what no
    programmer would write is changed."""
    if is_code and not re.search(UNIT_FIRST, _uncommented(text)):
        text = _with_units_joined(text, is_code=True)
    else:
        text = _typeset_undone(text)
        if padded := re.search(PADDED, _uncommented(text)):
            raise _one_or_two(padded)
        text = _with_signs_joined(text)
    text = re.sub(r"(= *+)\{([-+\d.,;eij*\s]++)\}", r"\1[\2]", text)
    has_decimal_commas = re.search(r"\d,\d++[+-](?:\d++,\d++[ij]|[ij]\d++,\d)", text)
    if has_decimal_commas and not re.search(r"\d\.\d", text):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    # j1 could be a variable, unless the file also has the likes of j0.5.
    if re.search(UNIT_FIRST, _uncommented(text)):
        text = re.sub(r"(?<![\w.])[ij](\d*+\.\d++|\d++)([eE][+-]?\d++)?(?![\w.])", r"\1\2i", text)
    return text


def _uncommented(text: str) -> str:
    return re.sub(r"%.*", "", text)


def _one_or_two(match: re.Match[str]) -> ValueError:
    return ValueError(
        f"line {_line_at(match.string, match.start())}: '{excerpt(match[0])}' may be one number "
        "or two. Write one without spaces, and put a comma between two"
    )


def _typeset_undone(text: str) -> str:
    if "\\" in text:
        for pattern, plain in LATEX.items():
            text = re.sub(pattern, plain, text)
    _refuse_factors(text)
    if mark := re.search(rf"{BRACKET_PIECES} ?\^?\{{?(?:[H*'\u2020](?![\w.])|\\dagger)", text):
        raise ValueError(
            f"line {_line_at(text, mark.start())}: the conjugate of a matrix isn't taken. Write "
            "it as in MATLAB, such as C1 = [...]'"
        )
    text = re.sub(BRACKET_PIECES, " ", text)
    # A capital is the unit only beside its number. Elsewhere J may count the users.
    text = re.sub(r"([\d.] *+[+-] *+)[IJ](?= *+\.?\d)", r"\1j", text)
    text = re.sub(rf"([\d.] *+[+-] *+{DECIMAL} *+)[IJ](?!\w| *+=)", r"\1j", text)
    text = re.sub(r"(?<=[ij]) \* (?=\.?\d)|(?<=\d) \* (?=1?[ij]\b)", "*", text)
    return _with_units_joined(text, is_code=False)


def _with_signs_joined(text: str) -> str:
    text = re.sub(rf"(?<=[\d.]) *+([+-]) ++(?=-?{IMAGINARY})", r"\1", text)
    # TeX sets a space after a minus that follows a number, even if it begins the next one.
    return re.sub(rf"(?<!\S)([+-]) ++(?={DECIMAL}[+-]{IMAGINARY})", r"\1", text)


def _refuse_factors(text: str) -> None:
    factor = rf"(?:[-\d.\u221a]|\\[dt]?frac|\\sqrt)[^=;%\n\[{BRACKET_PIECES[1:-1]}]{{0,60}}+"
    # MATLAB's own 0.5 * [...] is evaluated.
    opener = rf"(?:\s*+[{OPEN}\u239b\u23a7\uf8eb\uf8ee]|(?<![*/+(,-])(?<![*/+(,-] )\[\s*+[-\d])"
    if match := re.search(rf"=\s*+({factor}){opener}", text):
        raise ValueError(
            f"line {_line_at(text, match.start(1))}: the factor '{excerpt(match[1].strip())}' "
            "before a matrix isn't applied. Write it as in MATLAB, such as C1 = 0.5 * [...]"
        )


def _with_units_joined(text: str, *, is_code: bool) -> str:
    """`1 + j 0.5` is one number if the file writes all of them so, and two beside `1 - j -0.5`."""
    uncommented = _uncommented(text)
    # Not the j of a title's "a + j b".
    after_sign = rf"(?<![A-Za-z])(?<![A-Za-z] )[+-] *+{UNIT}"
    followers = re.findall(rf"{after_sign}(?: ++({DECIMAL}))?", uncommented)
    # Not a row such as -j 1, where neither a real part nor a fraction ties the two.
    is_tied = re.search(rf"[\d.](?:[+-]| ++[+-] ) *+{UNIT}|{after_sign} ++{FRACTION}", uncommented)
    if is_tied and all(followers) and re.search("[1-9]", "".join(followers)):
        return re.sub(r"(?<![\w.])([ij]) ++(?=\.?\d)", r"\1", text)
    doubtful = re.search(rf"{after_sign} ++{FRACTION}(?! ?[+-] ?{IMAGINARY}|[ij])", uncommented)
    if doubtful and not is_code:
        raise _one_or_two(doubtful)
    # Nobody adds two real numbers in a table, so the i after 0.5 + 0.25 is the second one's.
    text, count = re.subn(rf"([\d.](?:[+-]| ++[+-] ++){DECIMAL}) ++(?={UNIT})", r"\1", text)
    is_habit = count > 0 or (not is_code and re.search(rf"\.\d++ ++{UNIT}", uncommented))
    if is_habit and not followers:
        return re.sub(rf"(?<=\d) ++(?={UNIT})", "", text)
    return text
