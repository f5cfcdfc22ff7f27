"""Built-in codebooks, printed as papers, PDFs and programs print them, are never misread."""

import itertools
import random

import numpy as np
import pytest

from gr_scma import load_codebook
from gr_scma.codebook.builtin import NAMES

BOOKS = {
    name: np.round(book.codewords, 4) + 0
    for name in NAMES
    if not (book := load_codebook(name)).stokes
}
WORDS = BOOKS["opt-balanced"]

# a is the real part, s the imaginary part's sign and b its size.
SPELLINGS = [
    *("{a}{s}{b}i", "{a} {s} {b}i", "{a} {s}{b}j", "{a}{s} {b}j", "{a} {s} {b} i", "{a}{s}{b} j"),
    *("{a}{s}j{b}", "{a} {s} j{b}", "{a} {s} j {b}", "{a}{s}i {b}", "{a} {s}j{b}"),
    *("{a}{s}{b}*i", "{a} {s} 1j*{b}", "{a} {s} j * {b}", "{a} {s} J {b}"),
    *(r"{a}{s}{b}\mathrm{{i}}", r"{a} {s} \jmath {b}", r"{a}{s}{b}\,\text{{j}}"),
]
GARBLED = [
    "{a}{s}{b}\N{LATIN SMALL LETTER DOTLESS I}",
    r"{a}{s}{b}\im",
    "?{a}{s}{b}i",
    "{a} {s} I{b}z",
]
# What comes before a user's rows, around each row, and after them.
FRAMES = {
    "bare": ("", "{}\n", ""),
    "gaps": ("", "{}\n", "\n"),
    "titles": ("User {n}\n", "{}\n", ""),
    "brackets": ("C{n} = [\n", "{}\n", "]\n"),
    "matlab": ("CB{n} = [", "{};\n", "];\n"),
    "braces": ("C{n} = {{\n", "{}\n", "}\n"),
    "tall": ("C{n} =\n", "\u23a2{}\u23a5\n", ""),
    "symbol font": ("C{n} =\n\uf8ee\n\uf8f0\n", "{}\n", "\uf8f9\n\uf8fb\n"),
    "control characters": ("X{n}:\n\x12\n", "{}\n", "\x13\n"),
    "latex": ("C_{n} = \\begin{{bmatrix}} ", "{} \\\\ ", "\\end{bmatrix}\n"),
}


def printed(words, spelling, frame, separator=" ", minus="-", zero="0", style=".4f"):
    def cell(value):
        if value == 0 and zero:
            return zero
        sign = "-" if value.imag < 0 else "+"
        real = f"{value.real:{style}}"
        if minus.endswith(" ") and value.real < 0:
            real = f"- {real[1:]}"
        return spelling.format(a=real, s=sign, b=f"{abs(value.imag):{style}}")

    before, around, after = FRAMES[frame]
    users = (
        before.format(n=n)
        + "".join(around.format(separator.join(map(cell, row))) for row in user)
        + after
        for n, user in enumerate(words, 1)
    )
    return "".join(users).replace("-", minus.strip())


def loaded(folder, text, name="a.txt", **options):
    (folder / name).write_text(text, "utf-8")
    return load_codebook(folder / name, **options).codewords


def test_no_spelling_is_misread(tmp_path):
    rng, refusals = random.Random(13), []
    for spelling, frame, is_turned in itertools.product(SPELLINGS + GARBLED, FRAMES, (False, True)):
        name = rng.choice([*BOOKS])
        words = BOOKS[name].swapaxes(1, 2) if is_turned else BOOKS[name]
        text = printed(
            words,
            spelling,
            frame,
            separator=" & " if frame == "latex" else rng.choice([" ", " ", "  ", "\t", ", "]),
            minus=rng.choice(["-", "\N{MINUS SIGN}", "\N{MINUS SIGN} "]),
            zero=rng.choice(["0", "0.0000", ""]),
            style=rng.choice([".4f", ".4f", "g", ".5e"]),
        )
        try:
            found = loaded(tmp_path, text)
        except ValueError as error:
            if spelling in SPELLINGS:
                refusals.append(str(error))
        else:
            assert np.array_equal(found, BOOKS[name]), f"{name}:\n{text}"
    # Refusing everything would misread nothing either.
    assert all("--axes" in message or "one number or two" in message for message in refusals)
    assert len(refusals) < 0.15 * len(SPELLINGS) * len(FRAMES) * 2


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("frame", ["titles", "brackets"])
def test_every_spelling_loads_both_ways_round(tmp_path, spelling, frame):
    if frame == "brackets" and "{a} {s}" in spelling and "{s} " not in spelling:
        # MATLAB would read two numbers, and NumPy prints one so.
        with pytest.raises(ValueError, match=r"line 2: .*one number or two"):
            loaded(tmp_path, printed(WORDS, spelling, frame))
        return
    for words in (WORDS, WORDS.swapaxes(1, 2)):
        assert np.array_equal(loaded(tmp_path, printed(words, spelling, frame)), WORDS)


@pytest.mark.parametrize("frame", FRAMES)
def test_every_kind_of_bracket_loads(tmp_path, frame):
    assert np.array_equal(loaded(tmp_path, printed(WORDS, "{a} {s} {b}i", frame)), WORDS)


@pytest.mark.parametrize("frame", ["titles", "brackets"])
def test_decimal_commas_in_a_paste(tmp_path, frame):
    text = printed(WORDS.swapaxes(1, 2), "{a} {s} j{b}", frame).replace(".", ",")
    assert np.array_equal(loaded(tmp_path, text), WORDS)


def test_one_number_a_line(tmp_path):
    columns = [
        "".join(f"{x.real} + {x.imag}i\n" for x in word) for user in WORDS for word in user.T
    ]
    assert np.array_equal(loaded(tmp_path, "\u23a6\n,\n\u23a1\n".join(columns)), WORDS)
    with pytest.raises(ValueError, match=r"one list of 96 numbers.*--axes"):
        loaded(tmp_path, "".join(columns))
    assert np.array_equal(loaded(tmp_path, "".join(columns), axes="J6M4K4"), WORDS)


@pytest.mark.parametrize("name", ["a.txt", "a.m"])
def test_a_bare_unit_is_still_a_number(tmp_path, name):
    text = "C1 = [1+j 0 -1-j 0\n0 1 0 -1]\nC2 = [1 j -1 -j\n0 0 0 0]\n"
    expected = [[[1 + 1j, 0, -1 - 1j, 0], [0, 1, 0, -1]], [[1, 1j, -1, -1j], [0, 0, 0, 0]]]
    assert np.array_equal(loaded(tmp_path, text, name, axes="JKM"), expected)


def test_a_unit_before_a_whole_number_stays_apart(tmp_path):
    found = loaded(tmp_path, "-j 1\nj -1\n", axes="M,K")
    assert np.array_equal(found, [[[-1j, 1j], [1, -1]]])


def test_a_variable_named_j_is_not_the_unit(tmp_path):
    text = "J = 6;\nC1 = [1 -1; 0 0] / (2 + J);\nC2 = [0 0; 1i -1i];"
    assert np.array_equal(loaded(tmp_path, text, axes="JKM")[0, 0], [1 / 8, -1 / 8])


TABLE = printed(WORDS, "{a}{s}{b}i", "titles")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((printed(WORDS, spelling, "titles"), "line 2") for spelling in GARBLED),
        (TABLE.replace("-", "\x02"), "line 2: the character"),
        (TABLE.replace("i", "z", 4), "line 2 seems to hold values"),
        (TABLE.replace("0.0460i", "j 0.0460").replace("0.0587i", "j"), "line 2.*one number or two"),
        (TABLE.replace("User 2\n", "C2 = 0.5 \u23a1"), "line 6: the factor '0.5'"),
        (TABLE.replace("User 2\n", r"C_2 = \frac12 \begin{bmatrix}"), "line 6: the factor"),
        (TABLE.replace("User 2\n", "\u23a6^H\n"), "line 6: .*conjugate"),
        (TABLE.replace("-0.4744+0.0460i", "n/a"), "line 2 has 3 numbers after 'n/a'"),
        ("1+1i -1-1i\nan idle row 0 0\n", "line 2"),
    ],
    ids=lambda value: value[:12],
)
def test_a_line_in_doubt_is_named(tmp_path, text, cause):
    with pytest.raises(ValueError, match=cause):
        loaded(tmp_path, text)


@pytest.mark.parametrize(
    "title",
    [
        "Table 3.1: MED 0.99, as a + j b",
        "2024-05-17",
        "17.05.2024 10:30",
        "d = 0.99",
        "1:",
    ],
)
def test_a_title_may_hold_numbers(tmp_path, title):
    assert np.array_equal(loaded(tmp_path, f"{title}\n{TABLE}"), WORDS)


@pytest.mark.parametrize("residue", [1e-8, 1e-4])
@pytest.mark.parametrize("order", ["JKM", "KMJ", "JMK", "MJK", "MKJ"])
def test_zeros_that_are_only_tiny_still_tell_the_axes(tmp_path, order, residue):
    words = WORDS + residue * np.random.default_rng(0).standard_normal(WORDS.shape)
    np.save(tmp_path / "a.npy", np.einsum(f"JKM->{order}", words))
    assert np.array_equal(load_codebook(tmp_path / "a.npy").codewords, words)


def test_fewer_users_than_resources_in_numpys_own_order_is_a_question(tmp_path):
    np.save(tmp_path / "a.npy", WORDS.swapaxes(0, 1) + 1e-8)
    with pytest.raises(ValueError, match=r"--axes.*JKM.*KJM"):
        load_codebook(tmp_path / "a.npy")


FIELDS = "cfg = struct(); cfg.K = 4; cfg.size.M = 4;\ncfg.CB = zeros(cfg.K, cfg.size.M, 6);\n" + (
    printed(WORDS, "{a}{s}{b}i", "matlab").replace("CB", "cfg.CB(:,:,").replace(" =", ") =")
)


def test_fields_of_a_structure_are_followed(tmp_path):
    text = FIELDS + "cfg.name = 'mine'; cfg.CB = cfg.CB / sqrt(cfg.K);"
    assert np.array_equal(loaded(tmp_path, text, "a.m"), WORDS / 2)


@pytest.mark.parametrize(
    "code",
    [
        "cfg = scaled(cfg);",
        "cfg = scaled(cfg); CB = cfg.CB; clear cfg",
        "cfg.(name) = 1;",
        "if x, cfg = struct(); end",
        "cfg = [];",
        "clear cfg",
    ],
)
def test_a_structure_that_may_have_changed_is_refused(tmp_path, code):
    with pytest.raises(ValueError, match=r"line \d+|no variable looks like"):
        loaded(tmp_path, FIELDS + code, "a.m")
