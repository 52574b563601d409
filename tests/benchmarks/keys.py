"""Key press to repaint, for the installed program in a 120 by 40 pseudo-terminal.

Run: python tests/benchmarks/keys.py [--cpu] [--program=PATH] [GRAPH ...]

On a busy Linux machine, --cpu counts the processor time that the program used meanwhile instead.
--program times another installation of graphcalc.
"""

import random
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import clock_gettime, perf_counter

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))

import graphcalc
from graphcalc._core.api.catalogue import list_graphs

from terminal import Terminal

UP, DOWN, RIGHT, LEFT = "\x1b[A", "\x1b[B", "\x1b[C", "\x1b[D"
PRESSES, QUIET, SETTLED, LONGEST_WAIT = 8, 0.1, 0.6, 4
BY_CPU = "--cpu" in sys.argv
PROGRAM = next(
    (word.removeprefix("--program=") for word in sys.argv if word.startswith("--program=")),
    Path(sys.executable).with_name("graphcalc"),
)
BARE_APP = """
from textual.app import App
from textual.widgets import Static
class Bare(App):
    def compose(self): yield Static("quit")
    def on_key(self, event): self.query_one(Static).update(event.key)
Bare().run()
"""


def clock(terminal):
    # Linux names the clock of another process's processor time after its id.
    return clock_gettime(~terminal.process.pid << 3 | 2) if BY_CPU else perf_counter()


def settle(terminal, seconds, limit=0.0):
    """Wait until it writes nothing for `seconds` and, for up to `limit`, until it stops working."""
    deadline = perf_counter() + limit
    while True:
        start = clock(terminal)
        is_writing = terminal.read(seconds)
        is_busy = BY_CPU and clock(terminal) > start + 0.02 and perf_counter() < deadline
        if not (is_writing or is_busy):
            return


def is_working(terminal):
    return terminal.text().rstrip().endswith("Working…")


def repaint_ms(terminal, keys):
    """The median time from a key to the last byte of the repaint that it causes."""
    times = []
    settle(terminal, QUIET)
    for press in range(PRESSES):
        if not BY_CPU:  # Processor time would count the work that a pause starts.
            settle(terminal, QUIET)
        start = last = clock(terminal)
        terminal.send(keys[press % len(keys)])
        # On a busy machine "Working…" may be painted first, and is not the answer.
        while terminal.read(QUIET if last > start and not is_working(terminal) else 10):
            last = clock(terminal)
        assert last > start, "the key changed nothing on screen"
        times.append(last - start)
    return 1000 * median(times)


def thousand_nodes(folder):
    rng, names = random.Random(0), ["H", *(f"x{i}" for i in range(19))]
    lines = [
        "[assumptions]",
        'a = { statement = "It holds.", otherwise = { H = "2 m" } }',
        "[inputs]",
    ]
    lines += [f'{name} = {{ value = "1 m", assumes = ["a"] }}' for name in names] + ["[nodes]"]
    for index in range(980):
        first, second = rng.sample(names[-40:], 2)
        lines.append(f'n{index} = "0.6 * {first} + 0.4 * {second}"')
        names.append(f"n{index}")
    (path := Path(folder) / "thousand.toml").write_text(
        "\n".join([*lines, "[checks]", 'c = "n979 <= 2 m"'])
    )
    return str(path)


def measure(graph, folder):
    calc = graphcalc.load(graph)
    nudged = next(name for name in ("q", "H", "L", "B") if name in calc)
    with Terminal([PROGRAM, graph], GRAPHCALC_STATE=folder) as terminal:
        terminal.sees("quit")
        settle(terminal, SETTLED, LONGEST_WAIT)
        times = {"move, overview": repaint_ms(terminal, [RIGHT, LEFT])}
        terminal.send("2")
        times["move, matrix"] = repaint_ms(terminal, [RIGHT, LEFT])
        terminal.send("G")
        settle(terminal, SETTLED)
        times["follow a wire"] = repaint_ms(terminal, [RIGHT, LEFT])
        terminal.send("1")
        times["violate"] = repaint_ms(terminal, " ")
        terminal.send(f"/{nudged}\r")
        settle(terminal, SETTLED)
        views = {"overview": "", "canvas": "\r", "Values": "3", "Section": "4"}
        for view, key in views.items():
            if view != "Section" or calc.figures():
                terminal.send(key)
                times[f"nudge, {view}"] = repaint_ms(terminal, "+-")
    return times


def main():
    with Terminal([sys.executable, "-c", BARE_APP]) as terminal:
        terminal.sees("quit")
        bare = repaint_ms(terminal, "ab")
    print(f"A Textual app of one label: {bare:.0f} ms")
    missed, wanted = False, {word for word in sys.argv[1:] if not word.startswith("--")}
    with tempfile.TemporaryDirectory() as folder:
        targets = {graph.name: 50 for graph in list_graphs() if graph.kind == "template"}
        targets[thousand_nodes(folder)] = 100
        for graph, target in targets.items():
            if wanted and Path(graph).stem not in wanted:
                continue
            times = measure(graph, folder)
            worst = max(times.values())
            missed |= worst > target
            each = "; ".join(f"{what} {ms:.0f}" for what, ms in times.items())
            print(
                f"{Path(graph).stem}: {each} ms. Worst: {worst / target:.2f} of {target} ms",
                flush=True,
            )
    return missed


if __name__ == "__main__":
    sys.exit(main())
