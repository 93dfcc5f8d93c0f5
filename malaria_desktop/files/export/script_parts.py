"""What the scripts share: names that are safe in another language, and formulas for what varies in time."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping

from malaria_desktop.model.expression import TIME
from malaria_desktop.model.forcing import BASE
from malaria_desktop.model.model import Model
from malaria_desktop.model.printing import Printer
from malaria_desktop.model.scenario import Scenario


def safe_names(
    model: Model, tidy: Callable[[str], str], taken: set[str], fold: Callable[[str], str]
) -> dict[str, str]:
    names = {TIME: TIME}
    for name in (*model.quantities, *model.definitions):
        # Python reads some different letters as the same, and others not as letters at all.
        plain = unicodedata.normalize("NFKC", name)
        used = taken | {fold(each) for each in names.values()}
        names[name] = unused_name(tidy(plain if plain.isidentifier() else "x"), used, fold)
    return names


def unused_name(name: str, used: set[str], fold: Callable[[str], str] = str) -> str:
    return next(
        each
        for each in (name, *(f"{name[:6]}{n}" for n in range(2, len(used) + 3)))
        if fold(each) not in used
    )


def forcing_formulas(
    scenario: Scenario, names: Mapping[str, str], from_on: str, during: str
) -> dict[str, str]:
    """A formula for each parameter that changes with time. The last two give 1 while a scaling is in force."""
    formulas: dict[str, str] = {}
    for season in scenario.regime.active_seasons:
        term = season.term_at(0.0)
        constants = {
            name: f"({value!r})" if value < 0 else repr(value)
            for name, value in term.constants.items()
        }
        base = formulas.get(term.parameter, names[term.parameter])
        printer = _PiPrinter({BASE: base, TIME: TIME, **constants})
        formulas[term.parameter] = printer.write(term.formula)
    for scaling in scenario.all_scalings:
        indicator = from_on if math.isinf(scaling.end) else during
        when = indicator.format(start=scaling.start, end=scaling.end)
        base = formulas.get(scaling.parameter, names[scaling.parameter])
        formulas[scaling.parameter] = f"{base} * (1 + ({scaling.factor!r} - 1) * {when})"
    return formulas


class _PiPrinter(Printer):
    """A printer that writes pi by name."""

    def number(self, value: float) -> str:
        return "pi" if value == math.pi else super().number(value)


def as_comment(text: str) -> str:
    """On one line, so that nothing in a model file can become code. Python would also obey "coding:" in a comment."""
    printable = "".join(c if c.isprintable() and c != "\\" else " " for c in text)
    return re.sub(r"coding(?=[:=])", "coding ", printable)[:100]
