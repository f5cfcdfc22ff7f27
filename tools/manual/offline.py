"""Makes the site work without a network, and its search without a server.

The theme searches in a web worker, and browsers start none from a file: address. They do start
one from a string, so this script carries the worker's source. The theme's own remedy is a script
from the web, and it leaves that out if one with "iframe-worker" in its name is loaded.
"""

import json
import re
from pathlib import Path

SCRIPT = "assets/no-iframe-worker.js"
TEMPLATE = """\
if (location.protocol === "file:") {
  window.Worker = class extends Worker {
    constructor() {
      super(URL.createObjectURL(new Blob([%s], { type: "text/javascript" })));
    }
  };
}
"""


def loaded_from_the_web(html: str) -> list[str]:
    """The scripts, pictures and styles of a page that are not part of the site."""
    tag = r'<(?:img|script|iframe|link rel="stylesheet") [^>]*?(?:src|href)'
    return re.findall(tag + r'="((?:https?:)?//[^"]*)"', html)


def write_script(site: Path) -> None:
    (worker,) = site.glob("assets/javascripts/workers/search.*.min.js")
    (site / SCRIPT).write_text(TEMPLATE % json.dumps(worker.read_text()))
