"""Frequencies and rates in messages."""

PREFIXES = (("G", 1e9), ("M", 1e6), ("k", 1e3))


def short(value: float, digits: int = 9) -> str:
    """As the commands read it back.

    >>> short(915e6), short(2.44e9), short(915), short(-197_612, 2)
    ('915M', '2.44G', '915', '-200k')
    """
    value = float(f"{value:.{digits}g}")
    for prefix, size in PREFIXES:
        if abs(value) >= size:
            return f"{value / size:.12g}{prefix}"
    return f"{value:.12g}"


def with_unit(value: float, unit: str, digits: int = 9) -> str:
    """
    >>> with_unit(2.4e6, "S/s"), with_unit(915, "Hz")
    ('2.4 MS/s', '915 Hz')
    """
    text = short(value, digits)
    if text[-1].isalpha():
        return f"{text[:-1]} {text[-1]}{unit}"
    return f"{text} {unit}"
