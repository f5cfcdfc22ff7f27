"""Writes examples/paper.ipynb from its page, docs/tutorials/notebook.md.

With --pictures it also runs the notebook, and saves its figures for the page.
"""

import argparse
import base64
import re
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[1]
PAGE, NOTEBOOK = ROOT / "docs/tutorials/notebook.md", ROOT / "examples/paper.ipynb"
START, END = "<!-- the notebook starts -->", "<!-- the notebook ends -->"
KERNEL = {"name": "python3", "display_name": "Python (gr-scma)", "language": "python"}


def prose(text: str) -> str:
    """Without pictures, which the cells draw, and links, which wouldn't follow a copy."""
    text = re.sub(r"!\[.*\n\n", "", text)
    return re.sub(r"\[([^]]+)\]\([^)]+\)", r"\1", text).strip()


def from_page() -> Any:
    page = PAGE.read_text()
    title, body = page.splitlines()[0], page.partition(START)[2].partition(END)[0]
    cells = []
    for index, part in enumerate(re.split(r"```python\n(.*?)\n```", title + body, flags=re.DOTALL)):
        if index % 2:
            cells.append(nbformat.v4.new_code_cell(part, id=f"cell-{index}"))
        elif prose(part):
            cells.append(nbformat.v4.new_markdown_cell(prose(part), id=f"cell-{index}"))
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": KERNEL})


def save_pictures(notebook: Any) -> None:
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook).execute(cwd=folder)
    shown = (out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", []))
    pictures = (data["image/png"] for data in shown if "image/png" in data)
    for number, picture in enumerate(pictures, 1):
        (ROOT / f"docs/images/notebook-{number}.png").write_bytes(base64.b64decode(picture))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pictures", action="store_true")
    arguments = parser.parse_args()
    nbformat.write(from_page(), NOTEBOOK)
    if arguments.pictures:
        save_pictures(from_page())


if __name__ == "__main__":
    main()
