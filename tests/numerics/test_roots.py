import numpy as np
import pytest

from malaria_desktop.numerics.roots import roots_on_grid, roots_on_grids


def test_each_function_gets_its_own_roots_in_order():
    grids = np.tile(np.linspace(0.1, 7, 30), (3, 1))
    roots = roots_on_grids(lambda x, which: np.sin(x * which) + (which == 0), grids)
    assert roots[0] == []
    assert roots[1] == pytest.approx([np.pi, 2 * np.pi], rel=1e-14)
    assert roots[2] == pytest.approx(np.pi / 2 * np.arange(1, 5), rel=1e-14)


@pytest.mark.parametrize(
    ("function", "roots"),
    [
        (lambda x: x - 0.5, [0.5]),
        (lambda x: x - 1, [1]),
        (lambda x: 1e-200 * (x - 0.3), [0.3]),
        (lambda x: np.where(x < 0.3, -1.0, 1.0), []),
        (lambda x: np.where(abs(x - 0.35) < 0.1, np.nan, x - 0.35), []),
        (np.zeros_like, []),
    ],
    ids=["on the grid", "at the end", "tiny values", "a jump", "undefined", "zero throughout"],
)
def test_only_a_true_root_counts_and_only_once(function, roots):
    assert roots_on_grid(function, np.linspace(0, 1, 3)) == pytest.approx(roots)
