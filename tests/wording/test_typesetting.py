from random import Random

import pytest

from malaria_desktop.model.parser import parse
from malaria_desktop.model.printing import LatexPrinter
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.wording.typesetting import (
    START,
    THRESHOLD,
    _render_svg,
    equation_lines,
    latex_symbols,
    lines_true_of,
)
from tests.files.export.test_written_models import ROSS
from tests.model.test_printing import NAMES, random_formula
from tests.support import ALL_MODELS, custom, scenario


def shown(case, r0=None):
    return lines_true_of(equation_lines(case.model, r0 and parse(r0)), analyse(case))


def test_equations_derived_parameters_and_starts_are_as_written():
    assert [f"{line.left} = {line.right}" for line in shown(custom(ROSS))][2:] == [
        r"S_{v}' = g \, (S_{v} + I_{v}) - \left(\frac{a \, c \, I_{h}}{H} + g\right) \, S_{v}",
        r"I_{v}' = \frac{a \, c \, S_{v} \, I_{h}}{H} - g \, I_{v}",
        r"V = 2 \, H",
        r"S_{h}(0) = H - I_{h}(0)",
        r"I_{h}(0) = \frac{H}{100}",
        r"S_{v}(0) = V",
    ]


def test_a_starting_formula_is_not_shown_once_another_value_is_set():
    lines = shown(custom(ROSS).with_values({"Ih": 7}))
    assert [line.name for line in lines if line.kind == START] == ["Sh", "Sv"]


@pytest.mark.parametrize(
    ("formula", "is_shown"),
    [("a^2 * b * c * Sv / (r * g * Sh)", True), ("a^2 * b * c / (r * g)", False)],
)
def test_a_formula_for_r0_is_shown_only_if_it_gives_the_computed_value(formula, is_shown):
    assert any(line.kind == THRESHOLD for line in shown(custom(ROSS), formula)) == is_shown


def test_a_formula_for_r0_is_checked_even_with_imported_infection():
    case = custom(ROSS.replace("a*b*Iv*Sh/H", "(a*b*Iv/H + 0.001)*Sh"))
    assert shown(case, "a^2 * b * c * Sv / (r * g * Sh)")[-1].kind == THRESHOLD


@pytest.mark.parametrize("model", ALL_MODELS)
def test_a_built_in_model_shows_its_r0_in_every_preset(model):
    lines = equation_lines(scenario(model).model)
    for preset in scenario(model).model.presets:
        assert lines_true_of(lines, analyse(scenario(model, preset.name))) == lines


def test_words_in_a_product_are_kept_apart():
    write = LatexPrinter(latex_symbols(["k", "on", "Iv", "epsilon"])).write
    assert write(parse("k * on * Iv * epsilon")) == (
        r"k \cdot \mathrm{on} \cdot I_{v} \, \varepsilon"
    )


def test_any_formula_can_be_drawn():
    random = Random(4)
    for _ in range(20):
        _, (_, _, width, height) = _render_svg(LatexPrinter(NAMES).write(random_formula(random, 3)))
        assert min(width, height) > 0
