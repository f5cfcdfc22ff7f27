"""Running links: units of work, when a point ends, the search for a target, and resuming."""
