"""Warnings and errors from a running flowgraph, in GNU Radio's log."""

from gnuradio import gr


def warn(message: str) -> None:
    gr.logger("gr-scma").warn(message)


def error(message: str) -> None:
    gr.logger("gr-scma").error(message)
