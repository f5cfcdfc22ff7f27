"""The commands' reference, from their parsers.

argparse offers no public way to list a parser's options, so this reads its private lists.
"""

import argparse
import re
from collections.abc import Iterator
from importlib import import_module

from gr_scma.cli.main import COMMANDS
from gr_scma.cli.parser import Parser

from .markup import definitions, prose


def parser_of(name: str) -> Parser:
    parser = Parser(prog=f"scma {name}")
    import_module(f"gr_scma.cli.{name}").configure(parser)
    return parser


def fill(page: str) -> str:
    """Ends the section of each command with its options."""
    parts, missing = [], dict(COMMANDS)
    for section in re.split(r"(?m)^(?=## )", page):
        parts.append(section)
        if heading := re.match(r"## scma (\S+)", section):
            if missing.pop(heading[1], None) is None:
                raise LookupError(f"there is no command {heading[1]}")
            parts += described(parser_of(heading[1]))
    if missing:
        raise LookupError(f"add a section for each of: {', '.join(missing)}")
    return "\n\n".join(parts)


def options(group: argparse._ActionsContainer) -> list[argparse.Action]:
    hidden = (argparse._HelpAction, argparse._SubParsersAction)
    listed = getattr(group, "_group_actions", group._actions)
    return [
        each for each in listed if each.help != argparse.SUPPRESS and not isinstance(each, hidden)
    ]


def subcommands(parser: argparse.ArgumentParser) -> Iterator[argparse.ArgumentParser]:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            yield from action.choices.values()


def placeholder(action: argparse.Action) -> str:
    if action.metavar:
        name = action.metavar if isinstance(action.metavar, str) else " ".join(action.metavar)
    else:
        name = action.dest.upper()
    forms = {"?": f"[{name}]", "*": f"[{name} ...]", "+": f"{name} ...", "...": f"[{name} ...]"}
    return forms.get(str(action.nargs), name)


def term(action: argparse.Action) -> str:
    if not action.option_strings:
        return f"`{placeholder(action)}`"
    flags = list(action.option_strings)
    if action.nargs != 0:
        flags[-1] += f" {placeholder(action)}"
    return ", ".join(f"`{flag}`" for flag in flags)


def meaning(action: argparse.Action) -> str:
    text = prose((action.help or "") % vars(action))
    if action.choices:
        text += f"<br>One of: {', '.join(f'`{each}`' for each in action.choices)}"
    has_default = action.nargs != 0 and action.default not in (None, [], "", argparse.SUPPRESS)
    if has_default and "default" not in text:
        text += f" (default: {action.default})"
    return text


def described(parser: argparse.ArgumentParser) -> Iterator[str]:
    words = [parser.prog]
    if [*subcommands(parser)]:
        words.append("METHOD")
    for action in options(parser):
        if not action.option_strings:
            words.append(placeholder(action))
        elif action.required:
            words.append(f"{action.option_strings[-1]} {placeholder(action)}")
    yield f"```text\n{' '.join(words)} [options]\n```"
    for text in filter(None, [parser.description]):
        yield prose(text)
    for group in parser._action_groups:
        if listed := options(group):
            title = (group.title or "").removeprefix("positional ")
            yield f"**{prose(title[:1].upper() + title[1:])}**"
            if group.description:
                yield prose(group.description)
            yield definitions((term(each), meaning(each)) for each in listed)
    if parser.epilog:
        yield prose(parser.epilog)
    for command in subcommands(parser):
        yield f"### {command.prog} {{.entry}}"
        yield from described(command)
