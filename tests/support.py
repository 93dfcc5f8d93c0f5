"""Short ways to make what many tests need."""

import re
from dataclasses import replace

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.files.model_file import parse_model
from malaria_desktop.model.scenario import Scenario

# The models that have closed forms in oracles.py. Users' files name these ids, so none may ever go.
MODELS = (
    *(
        "vector",
        "vector-counts",
        "bailey-simple",
        "bailey",
        "bailey-counts",
        "bailey-logistic",
        "ross-macdonald",
    ),
    *("seir-sei", "falciparum", "chitnis", "gonorrhea"),
)
# Those of malaria courses, which tests/test_course_models.py checks against their own mathematics.
COURSE_MODELS = ("clinical", "garki", "garki-age", "temperature", "nets", "vivax", "delayed")
ALL_MODELS = MODELS + COURSE_MODELS
TRANSLATED = ("es", "fr", "pt")
TWO_STATE_MODELS = [name for name in MODELS if len(built_in(name).states) == 2]

SHORT_FILE = """
format = 1
name = "Short"
biting = "p_b"
generations = 2

[parameters]
p_b = { value = 0.3, range = [0, 1], unit = "1/day", label = "Biting rate" }
gamma = "1/20"
mu = 0.1

[states]
i = { initial = 0.01, population = "Humans", infected = true }
v = { initial = 0, population = "Mosquitoes", infected = true }

[definitions]
force = "p_b * 0.25 * v"

[[flows]]
to = "i"
rate = "force * (1 - i)"
infection = true

[[flows]]
from = "i"
rate = "gamma * i"

[[flows]]
to = "v"
rate = "p_b * 0.5 * i * (1 - v)"
infection = true

[[flows]]
from = "v"
rate = "mu * v"
"""

SIR_FILE = """
parameters = { beta = 0.5, gamma = 0.25 }
states = { S = 990, I = { initial = 10, infected = true }, R = 0 }
flows = [
  { from = "S", to = "I", rate = "beta * S * I / (S + I + R)", infection = true },
  { from = "I", to = "R", rate = "gamma * I" },
]
"""

FOLLOWING_START_FILE = """
parameters = { beta = 0.5, gamma = 0.25, H = 1000 }
states = { S = "H - 10", I = { initial = 10, infected = true } }
equations = { S = "-beta * S * I / H", I = "beta * S * I / H - gamma * I" }
"""

LOTKA_VOLTERRA = """
states = { prey = 3, predators = 5 }
flows = [
  { to = "prey", rate = "0.7 * prey" },
  { from = "prey", to = "predators", rate = "0.11 * prey * predators" },
  { from = "predators", rate = "0.3 * predators" },
]
"""


def scenario(model="vector", preset=None, until=None, **values):
    made = Scenario.of(built_in(model), preset).with_values(values)
    return replace(made, until=until) if until else made


def custom(text):
    return Scenario.of(parse_model(text, "custom"))


def one_state(rate, initial=1, direction="to"):
    return custom(
        f'states = {{ x = {initial} }}\nflows = [{{ {direction} = "x", rate = "{rate}" }}]'
    )


def blackboard(equations, infected="I", head="", **values):
    """The text of a model from "S = formula; I = formula".

    `values` gives parameters, starting values and, as text, definitions. Other states start at 0.
    """
    lines = dict(map(str.strip, each.split("=", 1)) for each in equations.split(";"))
    states = [
        f"{name} = {{ initial = {values.pop(name, 0)!r}"
        + (", infected = true }" if name in infected.split() else " }")
        for name in lines
    ]
    definitions = [
        f"{name} = {value!r}" for name, value in values.items() if isinstance(value, str)
    ]
    parameters = [
        f"{name} = {value}" for name, value in values.items() if not isinstance(value, str)
    ]
    derivatives = [f'{name} = "{formula}"' for name, formula in lines.items()]
    sections = ["[parameters]", *parameters, "[states]", *states, "[definitions]", *definitions]
    return "\n".join([head, *sections, "[equations]", *derivatives])


def numbers_in(text):
    """The numbers in a text, as they are written."""
    return re.findall(r"-?[0-9]+(?:\.[0-9]+)?", text.replace("−", "-"))


def rounded_like(written, value):
    """`value`, with as many decimals as the number `written` has."""
    return f"{value:.{len(written.partition('.')[2])}f}"
