"""Shows a steered uplink's users while `scma rx` runs."""

import sys
from typing import TYPE_CHECKING

from ..radio.steering.station import COLUMNS, UserStatus
from .radio_options import say

if TYPE_CHECKING:
    from rich.live import Live
    from rich.table import Table

COLOURS = {"absent": "dim", "locked": "green", "conflict": "red"}
"""Every other state is on the way to a lock, or from one, and is yellow."""


class UserTable:
    """On a terminal, a table that is redrawn in place. Elsewhere, a line for each new state."""

    def __init__(self) -> None:
        self._users: list[UserStatus] = []
        self._live: Live | None = None
        # Once the table is up, a stand-in for stderr puts other messages above it.
        self._is_terminal = sys.stderr.isatty()

    def show(self, users: list[UserStatus]) -> None:
        earlier, self._users = self._users, users
        if not self._is_terminal:
            for old, new in zip(earlier, users, strict=False):
                if new.state != old.state:
                    say(f"user {new.user}: {new.state}")
        elif self._live is None:
            from rich.console import Console
            from rich.live import Live

            # It draws in a thread of its own, so a slow terminal doesn't hold up the samples.
            self._live = Live(
                console=Console(file=sys.stderr),
                get_renderable=self._table,
                transient=True,
                redirect_stdout=False,
            )
            self._live.start()

    def _table(self) -> "Table":
        from rich.table import Table

        table = Table(box=None, pad_edge=False)
        for name in COLUMNS:
            if name == "state":
                table.add_column(name, min_width=len("conflict"))
            else:
                table.add_column(name, justify="right")
        for status in self._users:
            table.add_row(*status.cells(), style=COLOURS.get(status.state, "yellow"))
        return table

    def close(self) -> None:
        if self._live:
            self._live.stop()
