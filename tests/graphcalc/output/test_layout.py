"""The wire rules, checked cell by cell on random DAGs and on every shipped graph."""

import random
from collections import defaultdict
from functools import partial

import networkx as nx
import pytest

import graphcalc
from graphcalc._core.model.library import shipped_graphs
from graphcalc._output.drawing.boxes import box_size
from graphcalc._output.drawing.diagram import Diagram, whole
from graphcalc._output.drawing.effects import Effects
from graphcalc._output.drawing.layout import DiagramLayout
from graphcalc._output.drawing.scene import Scene
from graphcalc._tools.editing.draft import Draft


def assert_wire_rules(layout):
    boxes = layout.boxes.values()
    inside = [
        (x, y) for b in boxes for x in range(b.x, b.x + b.width) for y in range(b.y, b.y + b.height)
    ]
    owner = {
        (x, y): b
        for b in boxes
        for x in (b.x, b.x + b.width - 1)
        for y in range(b.y, b.y + b.height)
    }
    assert len(inside) == len(set(inside)), "boxes overlap"
    inside = set(inside)
    ways, arrivals = defaultdict(lambda: defaultdict(set)), defaultdict(list)
    for run in (run for runs in layout.runs for run in runs):
        cells = [(x, y) for x in range(run.x1, run.x2 + 1) for y in range(run.y1, run.y2 + 1)]
        for (x1, y1), (x2, y2) in zip(cells, cells[1:]):  # noqa: B905, RUF007
            ways[x1, y1][run.source].add((x2 - x1, y2 - y1))
            ways[x2, y2][run.source].add((x1 - x2, y1 - y2))
        if run.arrives:
            arrivals[run.source].append(cells[-1])
    for cell, sources in ways.items():
        assert cell[1] >= 0
        if len(sources) > 1:
            crossing = sorted(map(sorted, sources.values()))
            assert crossing == [[(-1, 0), (1, 0)], [(0, -1), (0, 1)]], "wires share a run"
        if cell in inside:
            (directions,) = sources.values()
            assert cell in owner, "a wire passes through a box"
            assert len(directions) == 1, "a wire passes through a box"
    for name, box in layout.boxes.items():
        reached, waiting = set(), [(box.x + box.width - 1, box.y + 1)]
        while waiting:
            if (cell := waiting.pop()) not in reached:
                reached.add(cell)
                waiting += [
                    (cell[0] + dx, cell[1] + dy) for dx, dy in ways.get(cell, {}).get(name, ())
                ]
        led_to = sorted(owner[cell].name for cell in arrivals[name] if cell in reached)
        assert led_to == sorted(layout.diagram.wires.succ[name]), "wires lead to the wrong boxes"


def random_layout(seed):
    rng, wires = random.Random(seed), nx.DiGraph()
    names = [f"n{i}" for i in range(rng.randint(1, 45))]
    wires.add_nodes_from(names)
    for index, name in enumerate(names):
        sources = rng.sample(names[:index], min(index, rng.choice([0, 1, 1, 2, 3, 7])))
        wires.add_edges_from((source, name) for source in sources)
    sizes = {name: (rng.randint(5, 20), rng.randint(1, 3)) for name in names}
    return DiagramLayout(Diagram(wires, {}, {}, {}), sizes.__getitem__)


@pytest.mark.parametrize("seed", range(60))
def test_random_dags(seed):
    layout = random_layout(seed)
    assert_wire_rules(layout)
    again = random_layout(seed)
    assert (layout.boxes, layout.runs) == (again.boxes, again.runs)


@pytest.mark.parametrize("name", shipped_graphs())
@pytest.mark.thorough("gravity-wall")
def test_shipped_graphs_folded_and_with_a_part_unfolded(name):
    revision = Draft.of(graphcalc.load(name)).revision
    scene = Scene(revision, Effects(revision))
    folded = whole(scene.visible, ())
    for diagram in (folded, whole(scene.visible, list(folded.members)[-1:])):
        assert_wire_rules(DiagramLayout(diagram, partial(box_size, scene, diagram)))


def test_nothing_a_box_reads_goes_unshown(t_wall):
    visible = Draft.of(t_wall).revision.visible(None)
    diagram = whole(visible, ())
    assert "gamma_w" in diagram.labels["thrust."]
    for source, target in visible.digraph.edges:
        box, origin = diagram.box_of.get(target), diagram.box_of.get(source, source)
        if visible.kinds[source] != "limit" and origin != box:
            assert diagram.wires.has_edge(origin, box) or origin.rstrip(".") in diagram.labels[box]
