"""A model's equations as LaTeX, and as pictures made from it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from malaria_desktop.model.expression import TIME, Expression
from malaria_desktop.model.model import Model
from malaria_desktop.model.names import GREEK, split_name
from malaria_desktop.model.printing import LatexPrinter, net_inflow
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.formula_check import verified_formulas
from malaria_desktop.numerics.progress import ProgressCallback

EQUATION, DEFINITION, THRESHOLD, HEALTHY, ENDEMIC_LEVEL = "'", "=", "R0", "°", "*"
EM = 20
"""The type size of the pictures."""
# Past these, an equation would be too small to read, and slow to typeset. It is still copied as LaTeX.
_MAX_LENGTH, _MAX_LINES = 1500, 60
# LaTeX has no command for a Greek letter that looks like a Latin one.
_GREEK_COMMANDS = {name for name in GREEK if name.islower()} - {"omicron"}
_GREEK_COMMANDS |= {
    "Gamma",
    "Delta",
    "Theta",
    "Lambda",
    "Xi",
    "Pi",
    "Sigma",
    "Upsilon",
    "Phi",
    "Psi",
    "Omega",
}


@dataclass(frozen=True)
class Line:
    """`box` is the picture's left, top, width and height about the start of its baseline."""

    kind: str
    left: str
    right: str
    formula: Expression
    svg: bytes = b""
    box: tuple[float, ...] = ()
    indent: float = 0.0
    """The width of the left side, by which equals signs are lined up."""


@dataclass(frozen=True)
class TypesetModel:
    """A model's equations, definitions and results, each with its picture."""

    lines: tuple[Line, ...]


def equation_lines(model: Model, r0: Expression | None = None) -> list[Line]:
    """The source's own form where the model file gives it, or else the sum of the flows."""
    names = {name: _symbol(quantity.symbol or name) for name, quantity in model.quantities.items()}
    names |= {name: _symbol(name) for name in (*model.definitions, TIME, "R0") if name not in names}
    write, given = LatexPrinter(names).write, verified_formulas(model)
    parts = [
        (EQUATION, names[n] + "'", given.get(n + EQUATION) or net_inflow(model, n))
        for n in model.state_index
    ]
    parts += [
        (DEFINITION, names[name], given.get(name, formula))
        for name, formula in model.definitions.items()
    ]
    if threshold := given.get(THRESHOLD, r0):
        parts.append(
            (THRESHOLD, "R_{0}" + f" = {_symbol(model.r0_alias)}" * bool(model.r0_alias), threshold)
        )
    for kind, mark in ((HEALTHY, "^{0}"), (ENDEMIC_LEVEL, "^{*}")):
        parts += [
            (kind, names[n] + mark, given[n + kind]) for n in model.state_index if n + kind in given
        ]
    return [Line(kind, left, write(formula), formula) for kind, left, formula in parts]


def as_latex(lines: Sequence[Line]) -> str:
    return (
        "\\begin{aligned}\n"
        + " \\\\\n".join(f"  {line.left} &= {line.right}" for line in lines)
        + "\n\\end{aligned}\n"
    )


def typeset_model(report: ProgressCallback[TypesetModel], scenario: Scenario) -> TypesetModel:
    """If the file gives no formula for R0, one is derived once the rest has been shown."""
    model = scenario.model
    typeset = _drawn(report, equation_lines(model))
    if any(line.kind == THRESHOLD for line in typeset.lines) or not model.infected:
        return typeset
    report(0.6, typeset)
    from malaria_desktop.numerics.compile.symbolic import r0_formula

    return _drawn(report, equation_lines(model, r0_formula(model)))


def _drawn(report: ProgressCallback[TypesetModel], lines: list[Line]) -> TypesetModel:
    drawn = []
    for number, line in enumerate(lines):
        if number < _MAX_LINES:
            svg, box = _picture(
                f"{line.left} = " + (line.right if len(line.right) < _MAX_LENGTH else r"\ldots")
            )
            line = replace(line, svg=svg, box=box, indent=_picture(line.left.split(" = ")[0])[1][2])
        drawn.append(line)
        report(0.5 * number / len(lines), None)
    return TypesetModel(tuple(drawn))


@lru_cache(maxsize=512)
def _picture(latex: str) -> tuple[bytes, tuple[float, ...]]:
    import ziamath

    # Qt draws SVG Tiny, which has no symbols.
    ziamath.config.svg2 = False
    svg = ziamath.Latex(latex.replace("'", r"^{\prime}"), size=EM).svg()
    box = re.findall(r'viewBox="([^"]*)"', svg)[0]
    return svg.encode(), tuple(map(float, box.split()))


def _symbol(name: str) -> str:
    base, subscript = split_name(name)
    return _letters(base) + (f"_{{{_letters(subscript, upright=False)}}}" if subscript else "")


def _letters(text: str, upright: bool = True) -> str:
    """Only letters and digits pass, so that no name can be taken for a command."""
    if text.endswith("\N{COMBINING TILDE}"):
        return rf"\tilde{{{_letters(text[:-1])}}}"
    text = next((name for name, letter in GREEK.items() if letter == text), text)
    if text in _GREEK_COMMANDS:
        return f"\\{text}"
    kept = "".join(letter if letter.isalnum() else "," for letter in text)
    return rf"\mathrm{{{kept}}}" if upright and len(kept) > 1 else kept
