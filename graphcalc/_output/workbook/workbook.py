"""Put a calculation's workbook together."""

from collections.abc import Sequence

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.collector import collector_paused
from graphcalc._core.api.read_only import state_of
from graphcalc._core.graph.outline import OutlineStep
from graphcalc._output.workbook.book import Book
from graphcalc._output.workbook.checks import CheckLines
from graphcalc._output.workbook.front_pages import InputsPage, assumptions_page, outline_page
from graphcalc._output.workbook.listings import listings, order_working
from graphcalc._output.workbook.nodes import BookNodes
from graphcalc._output.workbook.standing import StandingCells
from graphcalc._output.workbook.states import StateCells
from graphcalc._output.workbook.steps import StepLines
from graphcalc._output.workbook.summary_page import SummaryPage
from graphcalc._output.workbook.xlsx import xlsx_of
from graphcalc._tools.audit.audit import Finding


class WorkbookPlan:
    """The pages of a workbook, and the lines that they were made from."""

    def __init__(self, calc: Calculation, findings: Sequence[Finding] = ()) -> None:
        nodes = BookNodes(calc)
        self.book = book = Book([view.case or "Value" for view in nodes.views])
        self.steps = steps = StepLines(book, nodes)
        standing = StandingCells(steps, state_of(calc).edits.statuses)
        outline = _with_results(calc, nodes)
        names = state_of(calc).blueprint.checks
        self.checks = checks = {name: CheckLines(name, steps, standing) for name in names}
        order_working(steps, checks, outline)
        states = StateCells(steps, standing, checks)
        assumptions, self.statuses = assumptions_page(steps, standing)
        inputs = InputsPage(calc, states).page
        summary = SummaryPage(calc, states, self.statuses, findings).page
        book.pages += [summary, inputs, assumptions, outline_page(states, outline)]
        book.pages += listings(book, nodes.system)


@collector_paused()
def workbook_of(calc: Calculation, findings: Sequence[Finding]) -> bytes:
    plan = WorkbookPlan(calc, findings)
    return xlsx_of(plan.book, is_letter=plan.steps.nodes.system == "US")


def _with_results(calc: Calculation, nodes: BookNodes) -> list[OutlineStep]:
    outline = list(calc.outline())
    listed = {name for step in outline for name in step.labels}
    others = {name: nodes.result_label(name) for name in calc.key_results if name not in listed}
    return [*outline, OutlineStep("Other results", others)]
