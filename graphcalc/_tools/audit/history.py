"""Open a graph as it was at a git revision, with the parts that were beside it then."""

import io
import os
import re
import shutil
import subprocess
import tempfile
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.edits import Edits
from graphcalc._core.api.state import State
from graphcalc._core.errors import Fault, GraphError
from graphcalc._core.graph.fitting import blueprint_of
from graphcalc._core.model.finder import open_graph
from graphcalc._core.model.source import MAX_FILE_BYTES
from graphcalc._core.readings.site import Site
from graphcalc._core.units.systems import System

_GRAPH_BLOB = re.compile(rb"100\d+ blob (?P<id>\w+) +(?P<size>\d+)\t(?P<name>.*\.toml)", re.DOTALL)
# A partial clone would fetch what it lacks, by a command that its settings may name.
_NO_FETCHING = {"GIT_NO_LAZY_FETCH": "1", "GIT_ALLOW_PROTOCOL": "none"}


def load_revision(
    spec: str, path: Path, case: str | None, units: System | None, as_of: datetime | None
) -> Calculation:
    """Load REV, meaning `path` then, or REV:PATH with a path from here or the top."""
    revision, _, named = spec.partition(":")
    is_here = named and Path(named).parent.is_dir()
    folder = (Path(named) if is_here else path).resolve().parent
    top = Path(_git(spec, folder, "rev-parse", "--show-toplevel").decode().strip()).resolve()
    path = (Path(named) if is_here else top / named if named else path).resolve()
    if not path.is_relative_to(top):
        raise GraphError([Fault(f"{path.name} is outside the repository", "give a path", spec)])
    tree = _git(spec, top, "rev-parse", "--verify", "--end-of-options", f"{revision}^{{tree}}")
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch).resolve()
        _copy_graphs(spec, top, tree.decode().strip(), root)
        if not (then := root / path.relative_to(top)).is_file():
            cause = f"{path.name} is not in that revision"
            raise GraphError([Fault(cause, "name a later one", spec)])
        try:
            # Readings are seldom committed, so both sides take the files as they are now.
            file = open_graph(then)
            blueprint = blueprint_of(file, Site.read(file, as_of, folder=path.parent))
            return Calculation(State.of(blueprint, case, Edits(), units))
        except GraphError as error:
            raise GraphError(
                replace(fault, file=fault.file and fault.file.replace(f"{root}/", f"{revision}:"))
                for fault in error.faults
            ) from None


def _copy_graphs(spec: str, top: Path, tree: str, root: Path) -> None:
    """Unpack a tree's TOML files. `git archive` would run any filter that the settings name."""
    listing = _git(spec, top, "ls-tree", "-r", "-z", "--long", tree)
    blobs = [found for line in listing.split(b"\0") if (found := _GRAPH_BLOB.fullmatch(line))]
    blobs = [blob for blob in blobs if int(blob["size"]) <= MAX_FILE_BYTES]
    wanted = b"".join(blob["id"] + b"\n" for blob in blobs)
    contents = io.BytesIO(_git(spec, top, "cat-file", "--batch", given=wanted))
    try:
        for blob in blobs:
            contents.readline()
            content = contents.read(int(blob["size"]) + 1)[:-1]
            if (copy := (root / os.fsdecode(blob["name"])).resolve()).is_relative_to(root):
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(content)
    except OSError as error:
        cause = f"the revision cannot be unpacked: {error.strerror}"
        raise GraphError([Fault(cause, "make room in the temporary folder", spec)]) from None


def _program() -> str:
    """The full path of git, since Windows would look first in the folder that holds the graph."""
    folders = filter(Path.is_absolute, map(Path, os.get_exec_path()))
    name = "git.exe" if os.name == "nt" else "git"
    if found := next(filter(None, (shutil.which(str(folder / name)) for folder in folders)), None):
        return found
    raise OSError(0, "it is not installed")


def _git(spec: str, folder: Path, *arguments: str, given: bytes = b"") -> bytes:
    try:
        return subprocess.run(
            [_program(), "-c", "core.fsmonitor=false", *arguments],
            cwd=folder,
            env=os.environ | _NO_FETCHING,
            input=given,
            capture_output=True,
            check=True,
        ).stdout
    except OSError as error:
        said = f"git cannot be run: {error.strerror}"
    except subprocess.CalledProcessError as error:
        said = "git says: " + error.stderr.decode(errors="replace").strip().partition("\n")[0]
    cause = f"it is no file, shipped graph or git revision ({said})"
    raise GraphError([Fault(cause, "give a path, or a revision such as HEAD", spec)])
