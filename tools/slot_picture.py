"""Draws docs/images/slot.png: what each cell of a small slot carries."""

from pathlib import Path

import numpy as np
from matplotlib.colors import ListedColormap

from gr_scma import Slot
from gr_scma.plotting import figure

PICTURE = Path(__file__).parents[1] / "docs/images/slot.png"
DATA_COLOUR = "0.92"


def main() -> None:
    slot = Slot("huawei", "2x14")
    has_pilot = slot.pilots.any(0)
    owners = abs(slot.pilots).argmax(0)
    drawn = figure.new_figure(6.4, 3.6, dpi=100)
    axes = drawn.subplots()
    colours = ListedColormap([DATA_COLOUR, *(f"C{port}" for port in range(slot.ports))])
    places = np.arange(slot.subcarriers), np.arange(slot.symbols)
    axes.pcolormesh(*places, np.where(has_pilot, owners + 1, 0), cmap=colours, edgecolors="white")
    for symbol, subcarrier in np.argwhere(has_pilot):
        owner = owners[symbol, subcarrier]
        axes.text(subcarrier, symbol, owner, ha="center", va="center", color="white", fontsize=8)
    axes.set(xlabel="Subcarrier", ylabel="OFDM symbol", yticks=places[1][::2])
    axes.set_title("A 2x14 uplink slot: each user's pilots, and in grey the data", fontsize=10)
    figure.save(drawn, PICTURE)


if __name__ == "__main__":
    main()
