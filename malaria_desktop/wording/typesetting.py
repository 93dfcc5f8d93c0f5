"""A model's equations as LaTeX, and as pictures made from it."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from malaria_desktop.model.expression import TIME, Expression, evaluate
from malaria_desktop.model.model import Model
from malaria_desktop.model.names import GREEK, split_name
from malaria_desktop.model.printing import LatexPrinter, net_inflow
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.subscripts import with_implied_subscript
from malaria_desktop.numerics.analysis import Analysis
from malaria_desktop.numerics.equilibria.next_generation import disease_free
from malaria_desktop.numerics.equilibria.search import DISEASE_FREE
from malaria_desktop.numerics.formula_check import verified_formulas
from malaria_desktop.numerics.progress import ProgressCallback

# The kinds of line. In a model's [formulas], a state's key is its name followed by one of the
# first three, and THRESHOLD is a key in itself.
EQUATION = "'"
DISEASE_FREE_LEVEL = "°"
ENDEMIC_LEVEL = "*"
THRESHOLD = "R0"
DEFINITION = "="
START = "(0)"

_SUPERSCRIPTS = {DISEASE_FREE_LEVEL: "^{0}", ENDEMIC_LEVEL: "^{*}"}
# A formula gives R0 if it is within this share of the computed value.
_R0_TOLERANCE = 1e-5

EM = 20
"""The type size of the pictures."""

# Past these, equations would be too small to read, and slow to typeset. They are still copied as
# LaTeX in full.
_MAX_LATEX_LENGTH = 1500
_MAX_LINES = 60
_CACHED_PICTURES = 512
# The progress that is reported when the lines are drawn, and while R0 is being derived.
_PROGRESS_DRAWN = 0.5
_PROGRESS_DERIVING = 0.6

# LaTeX has no command for a Greek letter that looks like a Latin one.
_GREEK_CAPITALS = {
    "Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega",
}  # fmt: skip
_GREEK_COMMANDS = ({name for name in GREEK if name.islower()} - {"omicron"}) | _GREEK_CAPITALS
# These have two forms, and LaTeX's variant is the one that the rest of the window shows.
_GREEK_VARIANTS = {"epsilon", "phi"}
_SVG_VIEW_BOX = re.compile(r'viewBox="([^"]*)"')


@dataclass(frozen=True)
class EquationLine:
    """One equation, left = right, as LaTeX and, once it is typeset, as an SVG picture."""

    kind: str
    left: str
    right: str
    formula: Expression
    """The right side, for evaluation."""
    name: str = ""
    """The state or the definition on the left side, if there is one."""
    svg: bytes = b""
    box: tuple[float, ...] = ()
    """The picture's left, top, width and height, from the start of its baseline."""
    left_width: float = 0.0
    """The width of the left side, by which equals signs are lined up."""
    derived: bool = False
    """Whether the program derived the formula, which the model file does not give."""


@dataclass(frozen=True)
class TypesetModel:
    """A model's equations, definitions and results, each with its picture."""

    lines: tuple[EquationLine, ...]


def equation_lines(model: Model, r0: Expression | None = None) -> list[EquationLine]:
    """The model's equations, definitions, starting formulas, R0 and equilibria, without pictures.

    A verified formula from the model file is preferred, since it has the published form. Otherwise
    an equation is as the file writes it, or is the sum of its flows, and R0 is `r0`, if given.
    """
    symbols = _model_symbols(model)
    given = verified_formulas(model)
    model = model.as_written
    lines = []

    def add(kind: str, left: str, formula: Expression, name: str = "", mark: str = "") -> None:
        """Add a line, in which `mark` follows each state on the right side."""
        marked = {state: symbols[state] + mark for state in model.state_index}
        right = LatexPrinter(symbols | marked).write(formula)
        lines.append(EquationLine(kind, left, right, formula, name))

    for state in model.state_index:
        formula = given.get(state + EQUATION) or net_inflow(model, state)
        add(EQUATION, symbols[state] + "'", formula, state)
    for name, formula in model.definitions.items():
        add(DEFINITION, symbols[name], given.get(name, formula), name)
    for state in filter(model.start_formulas.__contains__, model.state_index):
        add(START, symbols[state] + START, model.start_formulas[state], state, START)
    if threshold := given.get(THRESHOLD, r0):
        alias = f" = {latex_symbol(model.r0_alias)}" if model.r0_alias else ""
        mark = "" if THRESHOLD in given else _SUPERSCRIPTS[DISEASE_FREE_LEVEL]
        add(THRESHOLD, "R_{0}" + alias, threshold, mark=mark)
        lines[-1] = replace(lines[-1], derived=THRESHOLD not in given)
    for kind, superscript in _SUPERSCRIPTS.items():
        for state in model.state_index:
            if state + kind in given:
                add(kind, symbols[state] + superscript, given[state + kind], state)
    return lines


def lines_true_of(lines: Sequence[EquationLine], analysis: Analysis) -> list[EquationLine]:
    """The `lines` that hold for the analysed scenario.

    That leaves out a formula for R0 that does not give the computed R0, and the formula of a
    starting value that has been set to something else.
    """

    def holds(line: EquationLine) -> bool:
        if line.kind == THRESHOLD:
            return _gives_r0(line.formula, analysis)
        return line.kind != START or line.name not in analysis.scenario.fixed_starts

    return list(filter(holds, lines))


def has_disease_free_values(lines: Sequence[EquationLine]) -> bool:
    """Whether the formula for R0 marks any state as being at its value without infection."""
    mark = _SUPERSCRIPTS[DISEASE_FREE_LEVEL]
    return any(line.kind == THRESHOLD and mark in line.right for line in lines)


def _gives_r0(formula: Expression, analysis: Analysis) -> bool:
    """Whether `formula` has the computed value at a state without infection."""
    scenario = analysis.scenario
    model = scenario.model
    states = [point.state for point in analysis.equilibria if point.kind == DISEASE_FREE]
    if not states:
        # Imported infection, or a growing population, leaves no such equilibrium.
        states = [tuple(column) for column in disease_free(scenario).states.T[:1].tolist()]
    scopes = (model.scope(scenario.parameters, state) for state in states)
    values = (evaluate(formula, {THRESHOLD: analysis.r0} | scope) for scope in scopes)
    return any(math.isclose(value, analysis.r0, rel_tol=_R0_TOLERANCE) for value in values)


def as_latex(lines: Sequence[EquationLine]) -> str:
    """The lines as one `aligned` environment."""
    body = " \\\\\n".join(f"  {line.left} &= {line.right}" for line in lines)
    return "\\begin{aligned}\n" + body + "\n\\end{aligned}\n"


def typeset_model(report: ProgressCallback[TypesetModel], scenario: Scenario) -> TypesetModel:
    """Typeset the equations of the scenario's model, as a job.

    If the model file gives no formula for R0, the rest is reported as a partial result, and then
    one is derived.
    """
    model = scenario.model
    typeset = _typeset_lines(report, equation_lines(model))
    if any(line.kind == THRESHOLD for line in typeset.lines) or not model.infected:
        return typeset
    report(_PROGRESS_DERIVING, typeset)
    # SymPy is slow to import.
    from malaria_desktop.numerics.compile.symbolic import r0_formula

    return _typeset_lines(report, equation_lines(model, r0_formula(model)))


def _typeset_lines(
    report: ProgressCallback[TypesetModel], lines: list[EquationLine]
) -> TypesetModel:
    typeset = []
    for number, line in enumerate(lines):
        typeset.append(with_picture(line) if number < _MAX_LINES else line)
        report(_PROGRESS_DRAWN * number / len(lines), None)
    return TypesetModel(tuple(typeset))


def with_picture(line: EquationLine) -> EquationLine:
    """The line, typeset. A right side that is too long to read becomes an ellipsis."""
    right = line.right if len(line.right) < _MAX_LATEX_LENGTH else r"\ldots"
    svg, box = _render_svg(f"{line.left} = {right}")
    # R0 with an alias has two equals signs, and is lined up by the first.
    _, left_box = _render_svg(line.left.split(" = ")[0])
    _, _, left_width, _ = left_box
    return replace(line, svg=svg, box=box, left_width=left_width)


@lru_cache(maxsize=_CACHED_PICTURES)
def _render_svg(latex: str) -> tuple[bytes, tuple[float, ...]]:
    """The formula as SVG, and its view box: left, top, width and height."""
    import ziamath

    # Qt draws SVG Tiny, which has no <symbol> element.
    ziamath.config.svg2 = False
    svg = ziamath.Latex(latex.replace("'", r"^{\prime}"), size=EM).svg()
    view_box = _SVG_VIEW_BOX.findall(svg)[0]
    return svg.encode(), tuple(map(float, view_box.split()))


def _model_symbols(model: Model) -> dict[str, str]:
    """The LaTeX for each name that the model's formulas may use."""
    symbols = latex_symbols({*model.quantities, *model.as_written.definitions, TIME, "R0"})
    for name, quantity in model.quantities.items():
        if quantity.symbol:
            symbols[name] = latex_symbol(quantity.symbol)
    return symbols


def latex_symbols(names: Collection[str]) -> dict[str, str]:
    """The LaTeX for each of `names`, with Greek letters and subscripts."""
    return {name: latex_symbol(with_implied_subscript(name, names)) for name in names}


def latex_symbol(name: str) -> str:
    """The LaTeX for one symbol, whose subscript follows an underscore or is its last digits."""
    base, subscript = split_name(name)
    if not subscript:
        return _latex_letters(base)
    return f"{_latex_letters(base)}_{{{_latex_letters(subscript, upright=False)}}}"


def _latex_letters(text: str, upright: bool = True) -> str:
    """Part of a name as LaTeX. With `upright`, several letters are set in roman type.

    Only letters and digits pass, so that no name can be taken for a command.
    """
    if text.endswith("\N{COMBINING TILDE}"):
        return rf"\tilde{{{_latex_letters(text[:-1])}}}"
    spelled_out = next((name for name, letter in GREEK.items() if letter == text), text)
    if spelled_out in _GREEK_COMMANDS:
        return rf"\var{spelled_out}" if spelled_out in _GREEK_VARIANTS else f"\\{spelled_out}"
    safe = "".join(letter if letter.isalnum() else "," for letter in spelled_out)
    return rf"\mathrm{{{safe}}}" if upright and len(safe) > 1 else safe
