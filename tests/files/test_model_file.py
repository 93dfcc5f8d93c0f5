import pytest

from malaria_desktop.files.catalogue import built_in, built_in_models, model_ids
from malaria_desktop.files.model_file import parse_model
from malaria_desktop.model.errors import InputError
from tests.support import ALL_MODELS, MODELS, SHORT_FILE


def test_every_released_model_is_there_and_vector_opens_first():
    assert set(ALL_MODELS) <= set(model_ids())
    assert built_in_models()[0].id == "vector"


@pytest.mark.parametrize("name", ALL_MODELS)
def test_a_built_in_model_is_fully_described(name):
    model = built_in(name)
    assert all((model.source, model.notes, model.family, model.biting))
    usual = {"dying-out", "threshold", "endemic"} if name in MODELS else set()
    assert {*usual, "seasonal"} <= {preset.name for preset in model.presets}
    for quantity in model.quantities.values():
        assert quantity.label
        assert quantity.meaning
        assert quantity.low <= quantity.default <= quantity.high


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("gamma * i", "gama * i", r"flows\.2\.rate: .*did you mean 'gamma'"),
        ('from = "v"', 'from = "V"', r"flows\.4\.from: .*did you mean 'v'"),
        ("infection = true", "infecton = true", "did you mean 'infection'"),
        ("mu = 0.1", "mu = true", r"parameters\.mu\.value: should be a finite number"),
        ("mu = 0.1", "mu = 0.1\nexp = 2", "already taken"),
        ("mu = 0.1", "mu = ", "line 10"),
        ("format = 1", "format = 3", "newer"),
        ("p_b * 0.25 * v", "force * v", "depends on itself"),
        ("initial = 0.01", "initial = -1", "at least 0"),
        ("[0, 1]", "[1, 0]", "lower end first"),
        ('rate = "mu * v"', "", r"flows\.4\.rate: is missing"),
    ],
)
def test_a_fault_is_named_with_its_place(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_model(SHORT_FILE.replace(old, new), "broken")
