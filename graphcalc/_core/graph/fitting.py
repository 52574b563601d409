"""Blueprints for readings whose unit is to come from a file that has not given it yet.

Such a reading has no value. It stands in a dimension that fits the graph, so that all else is still
checked, an override of it included. The file's numbers are never read in that unit: they come in
only with their own, in a blueprint that has been checked against it.
"""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial

from graphcalc._core.errors import GraphError
from graphcalc._core.graph.assumption import Setting
from graphcalc._core.graph.blueprint import Blueprint
from graphcalc._core.graph.inferring import gathered_equations, symbol
from graphcalc._core.model.reading import GraphFile
from graphcalc._core.readings.series import Gauge
from graphcalc._core.readings.site import Site
from graphcalc._core.units.dimension import Dimension
from graphcalc._core.units.systems import System, customary
from graphcalc._core.units.unit import MAX_EXPONENT, NO_UNIT, Unit


def blueprint_of(file: GraphFile, site: Site) -> Blueprint:
    build = partial(Blueprint, file)
    try:
        return build(_with_stand_ins(build, site, (), file.document.units))
    except GraphError:
        if other := site.with_heads_as_pressures():
            with suppress(GraphError):
                return build(_with_stand_ins(build, other, (), file.document.units))
        raise


def fitted(blueprint: Blueprint, edits: Collection[Setting]) -> Blueprint:
    """The same one, unless the edits settle a dimension that the graph leaves open."""
    if not (edits and blueprint.site.lacking_units):
        return blueprint
    site = _with_stand_ins(blueprint.rebuilt, blueprint.site, edits, blueprint.graph.system)
    nodes = blueprint.graph.nodes
    is_same = all(site.gauges[n].series.unit == nodes[n].unit for n in site.lacking_units)
    return blueprint if is_same else blueprint.rebuilt(site)


def settled(blueprint: Blueprint, edits: Collection[Setting]) -> Blueprint:
    """Fitted once and for all, for a study whose every trial must be in the same units."""
    found = fitted(blueprint, edits)
    gauges = {name: replace(gauge, lacks_unit=False) for name, gauge in found.site.gauges.items()}
    return found.with_site(found.site.having(gauges))


def refreshed(blueprint: Blueprint, edits: Collection[Setting]) -> Blueprint:
    """With the readings as they are now. One whose unit has come, and does not fit, is in error."""
    site = blueprint.site.again()
    # In a graph that is already open, a file that needs a setting is only its reading's error.
    site = site.having({name: replace(gauge, refusal=None) for name, gauge in site.gauges.items()})
    lacking = blueprint.site.lacking_units
    come = {name: site.gauges[name] for name in lacking if not site.gauges[name].lacks_unit}
    if not come:
        return blueprint.with_site(site)
    with suppress(GraphError):
        return _checked(blueprint, site, edits)
    # One wrong file must not hide what the others say.
    current = blueprint.with_site(site.having({name: blueprint.site.gauges[name] for name in come}))
    for name, gauge in come.items():
        try:
            current = _checked(current, current.site.having({name: gauge}), edits)
        except GraphError as error:
            current = current.with_site(current.site.having({name: _misfit(gauge, error)}))
    return current


def _checked(blueprint: Blueprint, site: Site, edits: Collection[Setting]) -> Blueprint:
    found = blueprint.rebuilt(
        _with_stand_ins(blueprint.rebuilt, site, edits, blueprint.graph.system)
    )
    found.variant(None, edits=list(edits))
    return found


def _misfit(gauge: Gauge, error: GraphError) -> Gauge:
    fault, unit = error.faults[0], gauge.series.unit.text
    given = f"its numbers are in {unit}" if unit else "it gives no unit"
    fix = 'say what they are in with unit = "..."' if not unit else "correct the file or the graph"
    cause = f"{given}, which does not fit {fault.where}: {fault.cause}"
    return gauge.without_unit(f"{gauge.entry.file}: {cause}; {fix}")


def _with_stand_ins(
    build: Callable[[Site], Blueprint], site: Site, edits: Collection[Setting], system: System
) -> Site:
    if not (names := site.lacking_units):
        return site
    symbols = {name: replace(NO_UNIT, dimension=symbol(name)) for name in names}
    with gathered_equations() as equations, suppress(GraphError):
        unchecked = build(site.in_units(symbols))
        for edit in edits:
            with suppress(GraphError):
                unchecked.variant(None, edits=[edit])
    return site.in_units({name: _unit(equations.dimension_of(name), system) for name in names})


def _unit(dimension: Dimension, system: System) -> Unit:
    is_sane = max(map(abs, dimension.exponents)) <= MAX_EXPONENT
    return customary(dimension, system) if is_sane else NO_UNIT
