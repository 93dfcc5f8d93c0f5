import numpy as np
import pytest

from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis
from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.numerics.studies.bifurcation import bifurcation
from tests import oracles
from tests.support import MODELS, SIR_FILE, custom, scenario


@pytest.mark.parametrize("name", MODELS)
def test_branches_agree_with_the_closed_forms_for_every_parameter(name):
    case = scenario(name, "endemic")
    for parameter in case.model.parameter_index:
        diagram = bifurcation(ignore_progress, case, ParameterAxis.around(case, parameter))
        endemic = [branch for branch in diagram.branches if branch.kind == "endemic"]
        assert any(
            branch.values.min() <= case.values[parameter] * 1.001 <= branch.values.max() * 1.002
            for branch in endemic
        ), parameter
        for value in diagram.crossings:
            assert oracles.solved(case.with_values({parameter: value}))[0] == pytest.approx(
                1, rel=1e-8
            )
        branch = endemic[0]
        middle = int(np.abs(branch.values - case.values[parameter]).argmin())
        _, states = oracles.expected(case.with_values({parameter: branch.values[middle]}))
        assert any(
            all(branch.levels[k][middle] == pytest.approx(v, rel=1e-5) for k, v in s.items())
            for s in states
        )


def test_the_backward_set_folds_where_its_two_endemic_states_meet():
    case = scenario("chitnis", "backward")
    diagram = bifurcation(ignore_progress, case, ParameterAxis.around(case, "sigma_v"))
    (branch,) = (branch for branch in diagram.branches if branch.kind == "endemic")
    (fold,) = branch.folds
    turn = branch.values[fold]
    assert [
        len(oracles.expected(case.with_values({"sigma_v": turn * f}))[1])
        for f in (0.99999, 1.00001)
    ] == [0, 2]
    assert turn < 0.603 < diagram.crossings[0]
    upper = branch.levels["prevalence"] > branch.levels["prevalence"][fold]
    assert np.delete(branch.stable == upper, fold).all()


@pytest.mark.parametrize("flag", ["true", "false"])
def test_an_epidemic_without_births_is_solid_below_its_threshold_however_its_flows_are_marked(flag):
    case = custom(SIR_FILE.replace("infection = true", f"infection = {flag}"))
    (branch,) = bifurcation(ignore_progress, case, ParameterAxis("beta", 0.1, 0.9)).branches
    assert (branch.stable == (branch.values < 0.25 + 1e-12)).all()
