"""The options of every command that draws error rates."""

from collections.abc import Callable


def configure(add: Callable[..., object]) -> None:
    add(
        "--metric",
        type=str.lower,
        choices=("ber", "ser", "fer"),
        help="the error rate of bits (the default), symbols or frames",
    )
    add(
        "--x",
        metavar="NAME",
        help="the plot's x axis: ebn0, snr, or a varied setting (default: Eb/N0, or if there is "
        "only one, the first varied number)",
    )
    add("--per-user", action="store_true", help="also show each user's error rate")
