import pytest

from malaria_desktop.numerics.analysis import analyse
from tests.support import SIR_FILE, custom, scenario


def test_r0_per_generation_is_a_square_root_only_with_a_vector():
    assert analyse(scenario()).r0_per_generation == pytest.approx(1.5)
    assert analyse(custom(SIR_FILE)).r0_per_generation == pytest.approx(2)
