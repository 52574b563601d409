"""`margins`, with every input and every combination, against `run` on the same file.

Run: python tests/benchmarks/margins.py [TEMPLATE ...]
The wall with many layers comes first, and then the templates named, or all of them.
"""

import sys
import tempfile
from pathlib import Path

from commands import MANY, TEMPLATES, command, python
from synthetic import gravity_wall

TARGET = 20


def times_run(title, graph):
    """Whole processes. `run` is timed before and after, since the machine's speed drifts."""
    before, margins, after = (
        python(command(name, graph)).seconds for name in ("run", "margins", "run")
    )
    ratio = 2 * margins / (before + after)
    print(f"{title:24} {margins:5.1f} s, {ratio:4.1f} times run", flush=True)
    return ratio


def main():
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "wall.toml")).write_text(gravity_wall(MANY))
        ratio = times_run(f"gravity wall, {MANY} layers", path)
    print(f"Its target is at most {TARGET} times.")
    for name in sys.argv[1:] or TEMPLATES:
        times_run(name, name)
    return ratio > TARGET


if __name__ == "__main__":
    sys.exit(main())
