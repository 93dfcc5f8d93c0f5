import pytest

from malaria_desktop.gui.plots.diagram_arrows import arrows_of
from malaria_desktop.gui.plots.diagram_grid import grid_of, row_count
from malaria_desktop.gui.theme.rich_text import as_plain
from tests.support import custom, scenario


def model_of(*flows):
    """A model from flows such as "S>I", in which "S!I" is an infection."""
    ends = [flow.replace("!", ">").split(">") for flow in flows]
    names = dict.fromkeys(name for pair in ends for name in pair if name)
    infected = [name for name in names if name[0] in "EIA"]
    lines = ["parameters = { b = 0.001, k = 0.1 }"]
    for name in names:
        keys = f'population = "People", infected = {str(name in infected).lower()}'
        lines.append(f"states.{name} = {{ initial = 10, {keys} }}")
    for flow, (source, target) in zip(flows, ends, strict=True):
        rate = f"b * {source} * ({' + '.join(infected)})" if "!" in flow else f"k * {source or 'I'}"
        lines += ["[[flows]]", f'rate = "{rate}"', f"infection = {str('!' in flow).lower()}"]
        lines += [f'{key} = "{name}"' for key, name in (("from", source), ("to", target)) if name]
    return custom("\n".join(lines)).model


def picture(model):
    rows = [[] for _ in range(row_count(model))]
    for cell in grid_of(model):
        row = rows[cell.row]
        row += ["."] * (cell.column - len(row)) + [cell.state.name if cell.state else "?"]
    return " / ".join(map(" ".join, rows))


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ("S!E E>I I>R R>S", "S E I R"),
        ("S!I I>R R!I", "S I R"),
        ("S>V S!I I>R V!I", "S I R / V"),
        ("S!I1 S!I2 I1>S I2>S", "S I1 / . I2"),
        ("S!E E>I E>A I>R A>R", "S E I R / . . A"),
        ("Sc!Ic Ic>Ia Sc>Sa Sa!Ia Ic>Rc Ia>Ra Rc>Ra", "Sc Ic Rc / Sa Ia Ra"),
        ("S!I I>R R>S I>D >C", "S I R C / . . D"),
    ],
)
def test_each_group_and_branch_has_a_row(flows, expected):
    assert picture(model_of(*flows.split())) == expected


@pytest.mark.parametrize(
    ("model", "expected"),
    [("bailey-logistic", "? y1 y3 / ? y2 y4"), ("chitnis", "S_h E_h I_h R_h / S_v E_v I_v")],
)
def test_a_built_in_model_has_a_row_for_each_population(model, expected):
    assert picture(scenario(model).model) == expected


def test_flows_with_the_same_ends_share_an_arrow_and_a_label():
    case = custom(
        """
        parameters = { b = 0.3, g = 0.1, k = 0.2, N = 1000 }
        states = { S = 990, I = { initial = 10, infected = true } }
        flows = [
          { from = "S", to = "I", rate = "b * S * I / N" },
          { from = "I", to = "S", rate = "g * I" },
          { from = "I", to = "S", rate = "k * I" },
        ]
        """
    )
    arrows = [(arrow.indices, as_plain(arrow.label)) for arrow in arrows_of(case.model)]
    assert arrows == [((0,), "b"), ((1, 2), "g + k")]
