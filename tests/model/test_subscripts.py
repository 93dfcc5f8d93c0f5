import pytest

from malaria_desktop.model.subscripts import with_implied_subscript


@pytest.mark.parametrize("name", ["S_h", "I_v", "I_h2", "N_H", "b_H", "beta_hv", "mu_V", "β_h"])
def test_a_subscript_is_found_without_its_underscore(name):
    assert with_implied_subscript(name.replace("_", "")) == name


@pytest.mark.parametrize("name", ["rain", "EIR", "Mu", "Pi", "taux", "on", "beta", "I1", "S_h"])
def test_words_and_greek_letters_stay_whole(name):
    assert with_implied_subscript(name) == name


def test_two_names_never_become_the_same():
    assert with_implied_subscript("Sh", ["Sh", "S_h"]) == "Sh"
