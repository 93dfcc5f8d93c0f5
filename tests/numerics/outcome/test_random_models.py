"""Random compartment models, each against a long SciPy run of equations written here by hand."""

import os
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.outcome.cross_check import cross_check
from malaria_desktop.numerics.outcome.long_run import long_run_outcome
from malaria_desktop.numerics.outcome.quick import quick_outcome
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import drawing_times
from tests.support import custom

SEEDS = range(int(os.environ.get("FIRST_MODEL", "0")), int(os.environ.get("LAST_MODEL", "24")))


@dataclass
class RandomModel:
    """Flows are (source, target, rate constant, multiplying states, whether divided by N)."""

    start: dict
    infected: list
    hosts: list
    flows: list

    @property
    def text(self):
        lines = ["[parameters]", *(f"k{n} = {flow[2]!r}" for n, flow in enumerate(self.flows))]
        lines.append("[states]")
        for name, value in self.start.items():
            infected = str(name in self.infected).lower()
            lines.append(f"{name} = {{ initial = {value!r}, infected = {infected} }}")
        for number, (source, target, _, factors, per_head) in enumerate(self.flows):
            rate = "*".join([f"k{number}", *factors])
            rate += f"/({'+'.join(self.hosts)})" if per_head else ""
            lines += ["[[flows]]", f'rate = "{rate}"']
            lines += [f'{key} = "{end}"' for key, end in (("from", source), ("to", target)) if end]
        return "\n".join(lines)

    def rates(self, _, y):
        state = dict(zip(self.start, y.tolist(), strict=True))
        size = sum(state[name] for name in self.hosts)
        change = dict.fromkeys([*state, None], 0.0)
        for source, target, constant, factors, per_head in self.flows:
            rate = constant / size if per_head else constant
            for name in factors:
                rate *= state[name]
            change[source] -= rate
            change[target] += rate
        return [change[name] for name in state]

    def prevalence(self, y):
        state = dict(zip(self.start, y, strict=True))
        infected = sum(state[name] for name in self.hosts if name in self.infected)
        return infected / sum(state[name] for name in self.hosts)


def random_model(seed):
    """A chain from S through infected stages, with or without each of the usual complications."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def sometimes(chance=0.5):
        return random.random() < chance

    size = between(1, 1e6)
    stages = [f"I{number}" for number in range(random.integers(1, 4))]
    start = {"S": size, **dict.fromkeys(stages, 0.0), "I0": size * between(1e-5, 0.2)}
    after = "R" if sometimes(0.7) else "S"
    flows = [
        (stage, later, between(0.05, 0.5), [stage], False)
        for stage, later in zip(stages, [*stages[1:], after], strict=True)
    ]
    if after == "R":
        start["R"] = size * between(0.01, 3) if sometimes(0.3) else 0.0
        if sometimes():
            flows.append(("R", "S", between(0.002, 0.1), ["R"], False))
        if sometimes(0.3):
            flows.append(("S", "R", between(0.001, 0.02), ["S"], False))
    hosts, infected = list(start), list(stages)
    if sometimes(0.6):
        death = between(0.002, 0.02)
        flows.append((None, "S", death * size * between(0.5, 2), [], False))
        flows += [(name, None, death, [name], False) for name in hosts]
        if sometimes():
            start["D"] = 0.0
            flows.append((stages[-1], "D", between(0.001, 0.05), [stages[-1]], False))
    if sometimes(0.4):
        death = between(0.05, 0.3)
        start |= {"U": size * between(0.5, 10), "V": 0.0}
        infected.append("V")
        flows.append((None, "U", death * size * between(0.5, 10), [], False))
        flows += [(name, None, death, [name], False) for name in "UV"]
        flows.append(("U", "V", between(0.03, 0.5), ["U", stages[-1]], True))
        flows.append(("S", "I0", between(0.03, 0.5), ["S", "V"], True))
    else:
        per_head = sometimes()
        for stage in stages[int(random.integers(len(stages))) :]:
            beta = between(0.05, 1.5) / (1 if per_head else size)
            flows.append(("S", "I0", beta, ["S", stage], per_head))
    if sometimes(0.15):
        flows.append(("S", "I0", between(1e-5, 1e-3), ["S"], False))
    return RandomModel(start, infected, hosts, flows)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_outcome_r0_and_the_equilibria_agree_with_a_long_independent_run(seed):
    model = random_model(seed)
    start = np.array(list(model.start.values()))
    exact = solve_ivp(
        model.rates, (0, 3e6), start, "LSODA", rtol=1e-9, atol=1e-40, dense_output=True
    )
    at_steps = model.prevalence(exact.y)
    top = at_steps.argmax()
    near_top = np.linspace(exact.t[max(top - 1, 0)], exact.t[min(top + 1, len(exact.t) - 1)], 200)
    peak = model.prevalence(exact.sol(near_top)).max()
    first, last = at_steps[[0, -1]]
    rose = peak >= min(2 * first, first + 0.1)
    kind = "endemic" if last > 1e-9 else "outbreak" if rose else "fades"

    case = custom(model.text)
    analysis = analyse(case)
    outcome = long_run_outcome(analysis)
    assert outcome.kind == kind
    assert outcome.prevalence == pytest.approx(last, rel=1e-4, abs=1e-9)
    assert outcome.peak == pytest.approx(peak, rel=1e-4)

    checked = cross_check(analysis, outcome)
    assert not checked.warnings
    assert checked.analysis.equilibria == analysis.equilibria
    # None of these models has a backward bifurcation without deaths from the disease.
    if kind == "endemic" and "D" not in model.start:
        assert analysis.r0 > 1 or outcome.cause.name == "IMPORTED"

    if quick := quick_outcome(simulate(case, drawing_times(case)), analysis):
        assert (quick.kind, quick.cause) == (kind, outcome.cause)
        assert quick.prevalence == pytest.approx(last, rel=3e-3, abs=1e-9)
