import gc
import os
import sys
from textwrap import dedent
from uuid import uuid4

import pytest
from click.testing import CliRunner
from hypothesis import settings

import graphcalc
from graphcalc._cli import main

from confined import server
from fuzzing import copy_site
from helpers import FIRST_WALL, T_WALL

# As the command does: sweeping graphs that are still alive takes a third of the time.
gc.set_threshold(1_000_000, 5, 5)
# The workers already fill the cores, and idle BLAS threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="Also run the tests marked thorough.")


def pytest_collection_modifyitems(config, items):
    """Of a test marked `thorough`, run only the parameters named in the mark, unless asked for all."""

    def is_quick(item):
        mark = item.get_closest_marker("thorough")
        return mark is None or any(f"[{each}]" in item.name for each in mark.args)

    if not config.getoption("thorough"):
        config.hook.pytest_deselected(items=[item for item in items if not is_quick(item)])
        items[:] = filter(is_quick, items)


@pytest.fixture(autouse=True)
def private_state(tmp_path_factory, monkeypatch):
    """Keep the UI's recent files and unsaved edits out of the real user's folder."""
    monkeypatch.setenv("GRAPHCALC_STATE", str(tmp_path_factory.getbasetemp() / uuid4().hex))


@pytest.fixture
def write(tmp_path):
    def write_file(text, name="graph.toml"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write_file


@pytest.fixture
def load(write):
    return lambda text, **options: graphcalc.load(write(text), **options)


@pytest.fixture
def faults(load):
    def faults_of(text):
        with pytest.raises(graphcalc.GraphError) as refused:
            load(text)
        return refused.value.faults

    return faults_of


@pytest.fixture
def compute(load):
    """The result of one formula over the given inputs."""

    def result(formula, **inputs):
        lines = "\n".join(f"\"{name}\" = '''{value}'''" for name, value in inputs.items())
        return load(f"[inputs]\n{lines}\n[nodes]\nresult = '''{formula}'''")["result"]

    return result


@pytest.fixture
def wall():
    return graphcalc.load(FIRST_WALL)


@pytest.fixture
def t_wall():
    return graphcalc.load(T_WALL)


@pytest.fixture
def cli():
    return lambda *args: CliRunner().invoke(main, [str(a) for a in args], catch_exceptions=False)


@pytest.fixture(scope="session")
def confined():
    if sys.platform != "linux":
        pytest.skip("it forks, and reads /proc")
    with server() as run:
        yield run


@pytest.fixture
def site_folder(tmp_path):
    return copy_site(tmp_path / "site")
