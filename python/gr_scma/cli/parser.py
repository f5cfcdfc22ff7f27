"""An argument parser that accepts what people type, and says what it can't."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from .._util.spelling import suggestion, warn

# These take a list, which may come as several words.
LIST_OPTIONS = ("--ebn0", "--snr", "--powers-db")
NUMBERS = re.compile(r"[-−+\[]?\.?\d[-−+\d.,:eE\]]*")


def attach_values(words: Sequence[str]) -> list[str]:
    """Rewrites `--ebn0 -4 0 4` as `--ebn0=-4,0,4`. argparse would take -4 for an option."""
    joined: list[str] = []
    for word in words:
        last = joined[-1] if joined else ""
        if last in LIST_OPTIONS and NUMBERS.fullmatch(word):
            joined[-1] += f"={word}"
        elif last.partition("=")[0] in LIST_OPTIONS and NUMBERS.fullmatch(word):
            joined[-1] += f",{word}"
        elif re.fullmatch(r"--[\w-]+", last) and re.match(r"-\.?\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


class Store(argparse.Action):
    """argparse's own action, but for a warning when a value replaces another."""

    given = False

    def __call__(
        self, parser: Any, namespace: Any, values: Any, option_string: str | None = None
    ) -> None:
        if self.given and option_string:
            warn(f"{option_string} is given more than once, and only the last counts")
        self.given = True
        setattr(namespace, self.dest, values)


class Parser(argparse.ArgumentParser):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.register("action", None, Store)
        self._has_commands = False

    def add_subparsers(self, **keywords: Any) -> Any:
        self._has_commands = True
        return super().add_subparsers(**keywords)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See `{self.prog} --help`.\n")

    def _check_options(self, words: Sequence[str]) -> None:
        known = self._option_string_actions
        for word in words:
            if word == "--":
                return
            name = word.partition("=")[0]
            if re.fullmatch(r"--[\w-]+", name) and name not in known:
                longer = [each for each in known if each.startswith(name)]
                if self.allow_abbrev and longer:
                    continue
                hint = suggestion(name.replace("_", "-"), longer or known)
                self.error(f"there is no option {name}{hint}")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if not self._has_commands:
            self._check_options(args)
        return super().parse_known_args(args, namespace)

    def parse_command(self, words: Sequence[str]) -> argparse.Namespace:
        """Options may come between the other arguments."""
        words = attach_values(words)
        if self._has_commands or "--" in words:
            return self.parse_args(words)
        self._check_options(words)  # in later Pythons, this way passes by parse_known_args
        return self.parse_intermixed_args(words)
