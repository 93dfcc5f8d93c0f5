"""What the exported scripts share: safe names, safe comments, and the formulas to write."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping

from malaria_desktop.files.export.limits import with_limits
from malaria_desktop.model.expression import TIME, Expression
from malaria_desktop.model.forcing import BASE
from malaria_desktop.model.model import Model
from malaria_desktop.model.printing import Printer, net_inflow
from malaria_desktop.model.scenario import Scenario

# A name is cut to this length before it is numbered, which leaves room within XPPAUT's nine.
_NUMBERED_STEM_LENGTH = 6
_MAX_COMMENT_LENGTH = 100
# Python takes "coding:" or "coding=" in a comment as the file's encoding (PEP 263).
_ENCODING_DECLARATION = re.compile(r"coding(?=[:=])")


def safe_names(
    model: Model,
    make_legal: Callable[[str], str],
    reserved: set[str],
    fold: Callable[[str], str] = str,
) -> dict[str, str]:
    """For each name in the model's formulas, a distinct name that another language accepts.

    `make_legal` adapts a name to that language, and `reserved` holds the names to avoid. `fold`
    gives the form in which the language compares names, such as lower case.
    """
    names = {TIME: TIME}
    for name in (*model.quantities, *model.definitions):
        # Python reads some different letters as the same, and others not as letters at all.
        normalised = unicodedata.normalize("NFKC", name)
        legal = make_legal(normalised if normalised.isidentifier() else "x")
        used = reserved | {fold(each) for each in names.values()}
        names[name] = unused_name(legal, used, fold)
    return names


def unused_name(name: str, used: set[str], fold: Callable[[str], str] = str) -> str:
    """`name`, or else its stem with the lowest number from 2 up, so that it is not in `used`."""
    candidate = name
    number = 1
    while fold(candidate) in used:
        number += 1
        candidate = f"{name[:_NUMBERED_STEM_LENGTH]}{number}"
    return candidate


def forcing_formulas(
    scenario: Scenario, names: Mapping[str, str], after_start: str, between: str
) -> dict[str, str]:
    """A formula in the script's `names` for each parameter that changes with time.

    `after_start` and `between` are templates for an expression that is 1 while a scaling is in
    force, and otherwise 0. The first takes {start}, and the second {start} and {end}.
    """
    formulas: dict[str, str] = {}
    for season in scenario.regime.active_seasons:
        term = season.term_at(0.0)
        constants = {
            name: f"({value!r})" if value < 0 else repr(value)
            for name, value in term.constants.items()
        }
        base = formulas.get(term.parameter, names[term.parameter])
        printer = Printer({BASE: base, TIME: TIME, **constants})
        formulas[term.parameter] = printer.write(term.formula)
    for scaling in scenario.all_scalings:
        template = after_start if math.isinf(scaling.end) else between
        indicator = template.format(start=scaling.start, end=scaling.end)
        base = formulas.get(scaling.parameter, names[scaling.parameter])
        formulas[scaling.parameter] = f"{base} * (1 + ({scaling.factor!r} - 1) * {indicator})"
    return formulas


def derived_parameters(model: Model) -> dict[str, Expression]:
    """The definitions that the parameters alone decide."""
    definitions = model.definitions.items()
    return {name: with_limits(each) for name, each in definitions if model.is_constant(each)}


def varying_definitions(model: Model, forced: Collection[str]) -> dict[str, Expression]:
    """The definitions that change during a run, given the parameters that are `forced`."""
    return {
        name: with_limits(formula)
        for name, formula in model.definitions.items()
        if not model.is_constant(formula) or not model.inputs_of(formula).isdisjoint(forced)
    }


def equations(model: Model) -> dict[str, Expression]:
    """Each state's derivative."""
    return {name: with_limits(net_inflow(model, name)) for name in model.state_index}


def start_formulas(scenario: Scenario) -> dict[str, Expression]:
    """The formulas that starting values still follow, in order of use.

    Among them are any definitions that they need, other than derived parameters.
    """
    model = scenario.model
    skipped = {*scenario.fixed_starts, *derived_parameters(model)}
    return {name: each for name, each in model.start_formulas.items() if name not in skipped}


def as_comment(text: str) -> str:
    """The text as one short line for a comment, so that nothing in a model file can become code."""
    printable = "".join(c if c.isprintable() and c != "\\" else " " for c in text)
    return _ENCODING_DECLARATION.sub("coding ", printable)[:_MAX_COMMENT_LENGTH]
