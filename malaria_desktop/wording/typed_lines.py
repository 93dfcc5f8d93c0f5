"""The lines that a lecturer has typed, typeset one by one. They need not make a model yet."""

from collections.abc import Iterator, Mapping

from malaria_desktop.model.expression import Expression, names_in
from malaria_desktop.model.printing import LatexPrinter
from malaria_desktop.wording.typesetting import (
    DEFINITION,
    EQUATION,
    EquationLine,
    latex_symbol,
    latex_symbols,
    with_picture,
)

# No more than this are typeset, since each takes some hundredths of a second.
_MAX_LINES = 60


def typeset_lines(
    equations: Mapping[str, Expression],
    definitions: Mapping[str, Expression],
    own_symbols: Mapping[str, str],
) -> Iterator[EquationLine]:
    """Yield each state's equation and then each definition, with its picture.

    `own_symbols` holds the symbols that a model file gives in place of some names.
    """
    formulas = {**equations, **definitions}
    names = set(formulas).union(*map(names_in, formulas.values()))
    symbols = latex_symbols(names)
    symbols |= {name: latex_symbol(symbol) for name, symbol in own_symbols.items()}
    write = LatexPrinter(symbols).write
    for name, formula in list(formulas.items())[:_MAX_LINES]:
        kind = EQUATION if name in equations else DEFINITION
        left = rf"\frac{{d{symbols[name]}}}{{dt}}" if name in equations else symbols[name]
        yield with_picture(EquationLine(kind, left, write(formula), formula))
