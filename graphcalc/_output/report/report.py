"""`report`: gather everything that a sheet says, in order, and write it to a file."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Literal, get_args

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.read_only import state_of
from graphcalc._core.api.signoff import graph_fingerprint
from graphcalc._core.errors import Fault, GraphError, require_known
from graphcalc._core.readings.times import as_of_text
from graphcalc._output.report import assumptions, findings
from graphcalc._output.report.content import (
    Beside,
    Block,
    CalcSheet,
    Heading,
    Line,
    Paper,
    line,
    paragraph,
    tidy,
    words,
)
from graphcalc._output.report.drawings import SheetFigures
from graphcalc._output.report.inputs import InputsWriter, readings_table
from graphcalc._output.report.markdown import markdown_of
from graphcalc._output.report.notation import SheetNotation
from graphcalc._output.report.pdf import pdf_of
from graphcalc._output.report.selection import Selection
from graphcalc._output.report.working import WorkingWriter
from graphcalc._output.views.basis import basis_sentences
from graphcalc._output.views.summary import counted, summary
from graphcalc._tools.audit.audit import Finding, audit
from graphcalc._tools.editing.disk import write_whole

_SHORT = 20
"""A calculation of no more lines than this runs on from its summary, on the same page."""


def report(
    calc: Calculation,
    path: str | PathLike[str],
    *,
    full: bool = False,
    claims: str | PathLike[str] | None = None,
    paper: Literal["a4", "letter"] | None = None,
) -> None:
    """Write a calculation sheet, as PDF, Markdown or an xlsx workbook by the suffix of `path`.

    `full` shows every step. `claims` is a TOML or CSV file; without it, the graph's own [claims].
    `paper` is US Letter under US units and A4 otherwise, unless it is given. It warns of any
    characters that no font can print.
    """
    if warning := draft_report(calc, Path(path), full, claims, paper).write():
        warnings.warn(warning, stacklevel=2)


@dataclass(frozen=True)
class ReportDraft:
    """A report that is ready to write. It holds no part of its calculation."""

    path: Path
    content: CalcSheet | bytes
    slips: int
    """How many of the claimed figures are wrong."""

    def write(self) -> str:
        """Returns any warning of text that cannot be printed."""
        data, warning = (
            (self.content, "") if isinstance(self.content, bytes) else pdf_of(self.content)
        )
        write_whole(self.path, data)
        return warning


def draft_report(
    calc: Calculation,
    path: Path,
    full: bool,
    claims: str | PathLike[str] | None,
    paper: Paper | None,
) -> ReportDraft:
    require_known(paper, get_args(Paper), "paper", "papers")
    sources = [*state_of(calc).blueprint.user_paths, *filter(None, [claims])]
    if any(_is_same(path, source) for source in sources):
        cause = "the report would replace a file that it is made from"
        raise GraphError([Fault(cause, "give the report a name of its own", str(path))])
    if (suffix := path.suffix.lower()) not in (".pdf", ".md", ".xlsx"):
        fix = "end the name with .pdf or .md, or .xlsx for a workbook"
        raise GraphError([Fault("a report is PDF, Markdown or a workbook", fix, str(path))])
    findings = audit(calc, claims)
    slips = sum(found.finding == "slip" for found in findings)
    if suffix == ".xlsx":
        from graphcalc._output.workbook.workbook import workbook_of  # openpyxl is slow to import.

        return ReportDraft(path, workbook_of(calc, findings), slips)
    sheet = gather(calc, findings, full, paper)
    return ReportDraft(path, sheet if suffix == ".pdf" else markdown_of(sheet), slips)


def _is_same(path: Path, other: str | PathLike[str]) -> bool:
    try:
        return path.samefile(other)
    except OSError:
        return False


def gather(
    calc: Calculation, claims: Sequence[Finding], full: bool, paper: Paper | None
) -> CalcSheet:
    failures = list(assumptions.would_fail(calc))  # First, since it needs the most memory.
    disputed = (found.name for found in claims if found.finding != "agrees")
    state = state_of(calc)
    chosen = Selection(calc, {*calc.key_results, *calc.signoffs(), *disputed}, full)
    notation, document = SheetNotation(calc, chosen), state.blueprint.file.document
    figures = SheetFigures(calc, notation)
    first_page = [*_summary(calc, notation, figures), *failures, *assumptions.not_checked(calc)]
    blocks = [
        *findings.overrides(chosen),
        *findings.claims(calc, claims),
        *findings.signoffs(calc),
        *InputsWriter(notation, has_bases=bool(document.extends)).blocks(),
        *readings_table(calc),
    ]
    working = WorkingWriter(notation, figures)
    if sections := list(working.sections()):
        blocks += [Heading("Calculation"), working.how_to_read(), *sections]
    blocks += [*figures.rest(), *findings.unsound_left_out(notation)]
    blocks += [*assumptions.register(calc, full), *findings.supported(calc)]
    if cited := [(words(mark, "bold"), text) for text, mark in working.references.items()]:
        blocks += [Heading("References"), paragraph(*cited)]
    facts = {
        "Project": document.project,
        "Author": document.author,
        "Checker": document.checker,
        "Revision": document.revision,
        "Version": f"graphcalc {version('graphcalc')}",
        "Fingerprint": graph_fingerprint(state.user_entries(), [*calc.checks(), *calc.key_results]),
    }
    return CalcSheet(
        title=tidy(calc.title),
        facts={key: tidy(fact) for key, fact in facts.items()},
        status=_status(calc, chosen, claims),
        first_page=first_page,
        runs_on=len(notation.steps) <= _SHORT,
        blocks=blocks,
        paper=paper or ("letter" if chosen.views[0].system == "US" else "a4"),
    )


def _summary(calc: Calculation, notation: SheetNotation, figures: SheetFigures) -> Iterator[Block]:
    yield from (paragraph(text) for text in calc.description.split("\n\n") if text)
    if basis := list(basis_sentences(calc)):
        yield paragraph(words(basis[0], "bold"), *basis[1:])
    if reference := state_of(calc).blueprint.file.document.reference:
        yield paragraph(words(f"Reference: {reference}", "quiet"))
    yield from (paragraph(words("NOTE", "flag"), notice.text) for notice in calc.notices())
    section, results = figures.section(), list(findings.key_results(calc, notation))
    if section and results:
        yield Beside((tuple(section), tuple(results)))
    else:
        yield from (*section, *results)
    yield from findings.verdicts(calc, notation)
    yield from findings.errors(calc)
    yield from assumptions.alarms(calc)


def _status(calc: Calculation, chosen: Selection, claims: Sequence[Finding]) -> Line:
    slips = sum(found.finding == "slip" for found in claims)
    edited = len(chosen.required.edited)
    run, cases = len(state_of(calc).views), len(state_of(calc).blueprint.cases)
    return line(
        None if calc.ok else words("NOT SATISFACTORY", "alarm"),
        words(summary(calc).plain, "plain" if calc.ok else "bold"),
        words(f"ONLY {run} OF {cases} CASES", "flag") if run < cases else None,
        words(f"AS OF {as_of_text(calc.as_of)}", "flag") if calc.as_of else None,
        words(counted(edited, "override").upper(), "flag") if edited else None,
        words(f"{counted(slips, 'slip')} in claimed figures".upper(), "alarm") if slips else None,
    )
