"""Splits MATLAB source into statements of tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

MAX_TOKENS = 100_000
CLOSERS = {"(": ")", "[": "]", "{": "}"}

TOKEN = re.compile(
    r"""(?P<space>(?>(?:[ \t]++|\.\.\..*+\n?|[%\#].*+)+))
    |(?P<number>(?:\d++(?:\.(?![*/^']|\.\.)\d*+)?|\.\d++)(?:[eEdD][+-]?\d++)?[ijIJ]?(?!\w))
    |(?P<name>[A-Za-z_]\w*+)
    |(?P<symbol>\.[*/^']|[=~!<>+\-*/^]=|.|\n)""",
    re.VERBOSE | re.ASCII,
)
STRING = re.compile(r"""(?P<string>'(?:[^'\n]++|'')*'?|"(?:[^"\n]++|"")*"?)""")


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    spaced: bool


def statements(source: str) -> Iterator[list[Token]]:
    source = _without_block_comments(source) + "\n"
    statement: list[Token] = []
    brackets: list[Token] = []
    position, line, spaced = 0, 1, False
    for _ in range(2 * MAX_TOKENS):
        if position == len(source):
            break
        last = statement[-1] if statement else None
        transposes = last and not spaced and (last.kind != "symbol" or last.text[-1] in ")]}'")
        quoted = source[position] == '"' or (source[position] == "'" and not transposes)
        match = (STRING if quoted else TOKEN).match(source, position)
        assert match is not None
        token = Token(str(match.lastgroup), match[0], line, spaced)
        position, line, spaced = match.end(), line + match[0].count("\n"), token.kind == "space"
        if token.text in CLOSERS:
            brackets.append(token)
        elif token.text in CLOSERS.values() and (
            not brackets or CLOSERS[brackets.pop().text] != token.text
        ):
            raise ValueError(f"line {line}: this {token.text} matches no opening bracket")
        if token.text in (";", ",", "\n") and not brackets:
            if statement:
                yield statement
            statement = []
        elif not spaced:
            statement.append(token)
    else:
        raise ValueError(f"line {line}: MATLAB text may have at most {MAX_TOKENS} tokens")
    if brackets:
        raise ValueError(f"line {brackets[0].line}: this {brackets[0].text} is never closed")
    if statement:
        raise ValueError(f"line {statement[-1].line}: the statement is cut short")


def _without_block_comments(source: str) -> str:
    lines = source.split("\n", MAX_TOKENS)
    depth = 0
    for index, line in enumerate(lines):
        depth += line.strip() in ("%{", "#{")
        if depth:
            depth -= line.strip() in ("%}", "#}")
            lines[index] = "%"
    return "\n".join(lines)
