"""The exported programs are run, and must agree with our own run."""

import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.files.export.scipy_script import scipy_script
from malaria_desktop.files.export.xppaut import xpp_file
from malaria_desktop.model.interventions import DRUG_ROUND, Measure, Override, Scaling
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import table_times
from tests.support import COURSE_MODELS, MODELS, custom, scenario

AWKWARD = """
name = "a\\nraise SystemExit(3)"
until = 10
parameters.lambda = 0.5
parameters.Lambda = 0.2
parameters.np = 2
parameters.a_very_long_name_1 = 1
parameters.a_very_long_name_2 = 3
parameters."β" = 0.1
states = { I = 1, i = 0 }
flows = [
  { from = "I", to = "i", rate = "lambda * I^np / (a_very_long_name_1 / a_very_long_name_2)" },
  { from = "i", rate = "-(-Lambda) * i * max(β, 2^-1) - (β - β) * exp(-t)" },
]
"""
CASES = {name: scenario(name) for name in MODELS} | {
    "awkward": custom(AWKWARD),
    "controlled": replace(
        scenario("seir-sei", "seasonal", until=400),
        measures=(Measure("nets", 0.8, 100.5, 130.5), Measure(DRUG_ROUND, 0.5, 200)),
        scalings=(Scaling("beta", 1.5, 300.5),),
    ),
    **{name: scenario(name) for name in COURSE_MODELS if name != "delayed"},
    "warm seasons": scenario("temperature", "seasonal", until=800),
    "rounds": replace(
        scenario("nets", "seasonal", until=1000),
        measures=(
            Measure("nets", 0.7, 100.5, half_life=200, every=300.1),
            Measure("larvae", 0.5, 50, 700, half_life=90),
            Measure(DRUG_ROUND, 0.5, 200, 800, every=250),
        ),
        scalings=(Override("r", 0.02, 400, 600),),
    ),
}


def assert_agrees(table, case, within):
    ours = simulate(case, table_times(case.until)).states
    assert table[:, 0] == pytest.approx(table_times(case.until), abs=1e-4)
    assert (np.abs(table[:, 1:].T - ours).max(axis=1) <= within * ours.max(axis=1)).all()


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_the_scipy_script_runs(case, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    exec(scipy_script(case), {})
    assert_agrees(np.loadtxt(capsys.readouterr().out.splitlines()[1:], delimiter=","), case, 1e-6)


@pytest.mark.skipif(not shutil.which("xppaut"), reason="needs XPPAUT")
@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_the_xppaut_file_runs(case, tmp_path):
    (tmp_path / "a.ode").write_text(xpp_file(case))
    subprocess.run(
        ["xppaut", "a.ode", "-silent"],
        cwd=tmp_path,
        capture_output=True,
        check=True,
        timeout=60,
        stdin=subprocess.DEVNULL,
    )
    # Its step may be a fraction of the table's.
    table = np.loadtxt(tmp_path / "output.dat")
    assert_agrees(table[:: (len(table) - 1) // (len(table_times(case.until)) - 1)], case, 1e-5)
