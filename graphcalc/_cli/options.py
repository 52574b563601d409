"""The flags that commands share, and the calculation they ask for."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import wraps
from typing import TYPE_CHECKING, Any, Literal, NoReturn

import click

import graphcalc
from graphcalc._core.errors import Fault, GraphError

if TYPE_CHECKING:
    from graphcalc._core.api.calculation import Calculation

ALL_WELL, NOT_WELL, REFUSED, CANCELLED = 0, 1, 2, 130

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")
claims_option = click.option(
    "--claims", metavar="FILE", help="A TOML, CSV or xlsx file, instead of the graph's [claims]."
)
as_of_option = click.option(
    "--as-of",
    metavar="DATE",
    help="Take the readings as they stood then. A bare date means the end of that day.",
)
case_option = click.option("--case", metavar="NAME", help="Evaluate one case instead of all.")
units_option = click.option(
    "--units",
    type=click.Choice(["SI", "US"], case_sensitive=False),
    metavar="SI|US",
    help="Show every value in this system.",
)

_GRAPH_OPTIONS = (
    click.option(
        "--set", "values", multiple=True, metavar="NAME=VALUE",
        help="Override an input or node with a value or formula. Repeatable.",
    ),
    click.option(
        "--violate", "violated", multiple=True, metavar="ASSUMPTION",
        help="Mark an assumption violated. Changes no number. Repeatable.",
    ),
    click.option(
        "--otherwise", multiple=True, metavar="ASSUMPTION",
        help="Put an assumption's `otherwise` in force. Repeatable.",
    ),
    click.option("--scenario", metavar="NAME", help="Apply a scenario from the file."),
    as_of_option,
    case_option,
    units_option,
)  # fmt: skip


def finish(is_well: bool) -> NoReturn:
    sys.exit(ALL_WELL if is_well else NOT_WELL)


def graph_command(
    name: str | None = None, *, has_json: bool = True, needs_graph: bool = True
) -> Callable[[Callable[..., None]], click.Command]:
    """A command on GRAPH. Its function is given a `Request`, and then its own parameters."""

    def decorate(function: Callable[..., None]) -> click.Command:
        @click.command(name, params=[click.Argument(["graph"], required=needs_graph)])
        @wraps(function)
        def command(**given: Any) -> None:
            shared = {f.name: given.pop(f.name) for f in fields(Request) if f.name in given}
            function(Request(**shared), **given)

        for option in (*_GRAPH_OPTIONS, json_option) if has_json else _GRAPH_OPTIONS:
            option(command)
        return command

    return decorate


@dataclass(frozen=True)
class Request:
    """The graph that a command names, and its shared flags."""

    graph: str
    """None only where the command does not need one."""
    values: tuple[str, ...]
    violated: tuple[str, ...]
    otherwise: tuple[str, ...]
    scenario: str | None
    case: str | None
    units: Literal["SI", "US"] | None
    as_of: str | None
    as_json: bool = False

    def load(self) -> Calculation:
        """The graph as its file has it."""
        return graphcalc.load(self.graph, case=self.case, units=self.units, as_of=self.as_of)

    def apply(self, calc: Calculation) -> Calculation:
        """Make every edit asked for, or refuse with the faults of them all."""
        faults: list[Fault] = []

        @contextmanager
        def flag(name: str) -> Iterator[None]:
            try:
                yield
            except GraphError as error:
                faults.extend(
                    fault if fault.file else Fault(fault.cause, fault.fix, where=name)
                    for fault in error.faults
                )

        with flag("--scenario"):
            calc.use_scenario(self.scenario)
        for setting in self.values:
            name, equals, value = setting.partition("=")
            with flag(f"--set {setting}"):
                if not equals:
                    fix = 'write NAME=VALUE, in quotes if it has spaces: --set "B=2.4 m"'
                    raise GraphError([Fault("there is no =", fix)])
                calc.set(name.strip(), value)
        for name in self.otherwise:
            with flag("--otherwise"):
                calc.apply_otherwise(name)
        for name in self.violated:
            with flag("--violate"):
                calc.violate(name)
        if faults:
            raise GraphError(faults)
        return calc

    def open(self) -> Calculation:
        return self.apply(self.load())
