"""What the exported scripts share: safe names, safe comments, and the formulas to write."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection

from malaria_desktop.files.export.limits import with_limits
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import TIME, Apply, Expression, Name, Number, substitute
from malaria_desktop.model.forcing import BASE
from malaria_desktop.model.interventions import Measure
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import COVERAGE, Model
from malaria_desktop.model.parser import parse
from malaria_desktop.model.printing import net_inflow
from malaria_desktop.model.scenario import Scenario

PIECE_START = "start of piece"
"""The variable that decides which interventions act. No name in a model has a space."""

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


def check_exportable(scenario: Scenario) -> None:
    """Raise InputError if a script would not give the scenario's run."""
    if scenario.model.delayed:
        raise InputError(Message("a script cannot follow a delay; export the table of the run."))
    if scenario.drivers:
        message = Message(
            "a script cannot hold the table that {name} follows; export the table of the run.",
            name=scenario.drivers[0].parameter,
        )
        raise InputError(message)


def forcing_formulas(scenario: Scenario) -> dict[str, Expression]:
    """A formula for each parameter that changes with time, in its own name, t and PIECE_START."""
    formulas: dict[str, Expression] = {}
    for effect in scenario.effects:
        base = formulas.get(effect.parameter, Name(effect.parameter))
        value = substitute(effect.formula, {COVERAGE: _coverage_formula(effect.measure)})
        acts = _with_numbers("start <= now", start=effect.start)
        if math.isfinite(effect.end):
            acts = Apply("and", (acts, _with_numbers("now < end", end=effect.end)))
        if effect.sets:
            formulas[effect.parameter] = Apply("if", (acts, value, base))
        else:
            formulas[effect.parameter] = Apply("*", (base, Apply("if", (acts, value, Number(1.0)))))
    for season in scenario.regime.active_seasons:
        term = season.term_at(0.0)
        constants = {name: Number(value) for name, value in term.constants.items()}
        base = formulas.get(term.parameter, Name(term.parameter))
        formulas[term.parameter] = substitute(term.formula, {BASE: base, **constants})
    return formulas


def _coverage_formula(measure: Measure) -> Expression:
    if not measure.wanes:
        return Number(measure.coverage)
    # The small addition keeps rounding from putting a round's own start in the round before.
    renewed = "start + every * floor((now - start) / every + 1e-9)" if measure.repeats else "start"
    numbers = {key: getattr(measure, key) for key in ("coverage", "start", "every", "half_life")}
    return _with_numbers(f"coverage * 0.5 ^ ((t - ({renewed})) / half_life)", **numbers)


def _with_numbers(text: str, **numbers: float) -> Expression:
    """The formula `text`, with PIECE_START for `now` and the given numbers for other names."""
    constants = {name: Number(float(value)) for name, value in numbers.items()}
    return substitute(parse(text), {"now": Name(PIECE_START), **constants})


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
