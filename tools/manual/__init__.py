"""The parts of tools/docs.py.

Each page under docs/reference/ is an index that links to the sources, for readers of the
repository. For the site, a module here fills it in from the code.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
