"""A sheet as PDF. Its content goes to typst as data, so that no text is ever read as markup."""

import json
import re
from importlib.resources import files

import typst

from graphcalc._output.report.content import CalcSheet

_SURE = re.compile("[\x00-\x7e\xa0-\u017fΑ-ΡΣ-Ωα-ωА-я–—−…→⇒≤≥≠‘’“”⁰⁴-⁹]")
"""What typst's own fonts are known to have."""
_TRIAL = b'#set text(font: "Libertinus Serif")\n#sys.inputs.text'
_MOST_NAMED = 20


def pdf_of(sheet: CalcSheet) -> tuple[bytes, str]:
    """The file, and any warning of characters that no font has. Those are printed as codes."""
    data = json.dumps(
        sheet, default=lambda each: {"is": type(each).__name__, **vars(each)}, ensure_ascii=False
    )
    unusual = lacking(data, system_fonts=False)
    lost = lacking(unusual, system_fonts=True)
    pdf = typst.compile(
        files(__package__).joinpath("sheet.typ").read_bytes(),
        sys_inputs={"sheet": data.translate({ord(each): _spelt_out(each) for each in lost})},
        # With only typst's own fonts and no clock, every machine gives the same bytes.
        ignore_system_fonts=unusual == lost,
        timestamp=0,
    )
    assert isinstance(pdf, bytes)
    return pdf, _warning(lost)


def lacking(text: str, system_fonts: bool) -> str:
    """The characters that the fonts cannot print, each once."""
    doubtful = "".join(dict.fromkeys(_SURE.sub("", text)))
    if not doubtful:
        return ""
    available = typst.Fonts(include_system_fonts=system_fonts)

    def among(characters: str) -> str:
        try:
            # An archival PDF may hold no empty box, so typst refuses what it would print as one.
            typst.compile(
                _TRIAL, font_paths=available, sys_inputs={"text": " ".join(characters)},
                pdf_standards="a-2b", timestamp=0,
            )  # fmt: skip
        except typst.TypstError:
            half = len(characters) // 2
            return among(characters[:half]) + among(characters[half:]) if half else characters
        return ""

    return among(doubtful)


def _spelt_out(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def _warning(lost: str) -> str:
    if not lost:
        return ""
    named = " ".join(lost[:_MOST_NAMED]) + " and others" * (len(lost) > _MOST_NAMED)
    return (
        f"No font on this computer has {named}, so the PDF has codes such as {_spelt_out(lost[0])} "
        "in their place. Install a font that has them, such as Noto, or write the sheet as .md"
    )
