"""Makes the search work on a site that is opened from files.

The theme searches in a web worker, and browsers start none from a file: address. They do start
one from a string, so this script carries the worker's source. The theme's own remedy is a script
from the web, and it leaves that out if one with "iframe-worker" in its name is loaded.
"""

import json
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


def write_script(site: Path) -> None:
    (worker,) = site.glob("assets/javascripts/workers/search.*.min.js")
    (site / SCRIPT).write_text(TEMPLATE % json.dumps(worker.read_text()))
