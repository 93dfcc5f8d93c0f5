"""What the Threshold view has on its axes, as chosen in a scene's settings."""

import math
from dataclasses import dataclass, replace

import numpy as np

from malaria_desktop.gui.theme.rich_text import RichText
from malaria_desktop.gui.theme.symbols import R0, level_axis_title, parameter_options, with_unit
from malaria_desktop.gui.views.options import level_options
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.model import Model
from malaria_desktop.model.scene import Scene, Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis
from malaria_desktop.numerics.studies.bifurcation import r0_name

# The view's keys in Scene.settings.
PARAMETER = "threshold.parameter"
LEVEL = "threshold.level"
ACROSS = "threshold.across"
SCALE = "threshold.scale"
SPAN = "threshold.span"

# Whether x and y are logarithmic, by the value of SCALE.
_SCALES = {
    "linear": (False, False),
    "log-x": (True, False),
    "log-y": (False, True),
    "log": (True, True),
}
# A logarithmic axis covers at most this many powers of ten. A parameter's covers the second number
# if its slider starts at zero.
_MAX_DECADES = 4
_PARAMETER_DECADES = 3


@dataclass(frozen=True)
class ThresholdAxes:
    """The `parameter` that is varied, and the outputs that are plotted.

    `across` is empty if the x axis has the parameter itself.
    """

    parameter: str
    across: str
    up: str
    x_log: bool
    y_log: bool

    @classmethod
    def of(cls, scene: Scene) -> "ThresholdAxes":
        outputs = output_options(scene)
        return cls(
            scene.choice_setting(PARAMETER, parameter_options(scene)),
            scene.choice_setting(ACROSS, ["", *outputs]),
            scene.choice_setting(LEVEL, outputs),
            *_SCALES[scene.choice_setting(SCALE, scale_options(scene))],
        )

    def varied_range(self, scene: Scene) -> ParameterAxis:
        """The parameter's range, on the scale of the x axis if that shows it."""
        axis = ParameterAxis.around(scene.scenario, self.parameter)
        if self.across or axis.high <= 0:
            return axis
        if self.x_log and axis.low <= 0:
            value = scene.scenario.values[self.parameter]
            low = axis.high / 10**_PARAMETER_DECADES
            return replace(axis, low=value if 0 < value < low else low, log=True)
        return replace(axis, log=self.x_log)


def output_options(scene: Scene) -> dict[str, RichText]:
    """The title of everything that an equilibrium has, with the best measure of disease first."""
    model = scene.scenario.model
    first, *states = level_options(scene).items()
    outputs = {output.name: (tr_model(output.label),) for output in model.outputs}
    r0 = {r0_name(model): R0} if model.infected and model.has_r0 else {}
    return {**dict([first]), **outputs, **r0, **dict(states)}


def scale_options(scene: Scene) -> dict[str, str]:
    """The choices of scale. The first is that of the parameter's slider."""
    titles = {
        "linear": tr("Linear"),
        "log-x": tr("Log x"),
        "log-y": tr("Log y"),
        "log": tr("Log x, y"),
    }
    name = scene.choice_setting(PARAMETER, parameter_options(scene))
    is_log = name and ParameterAxis.around(scene.scenario, name).log
    return {"log-x": titles["log-x"]} | titles if is_log else titles


def output_axis_title(model: Model, name: str) -> RichText:
    """The title and unit of one of the `output_options`."""
    for output in model.outputs:
        if output.name == name:
            return with_unit((tr_model(output.label),), tr_model(output.unit))
    return R0 if name == r0_name(model) else level_axis_title(model, name)


def is_constant_output(model: Model, name: str) -> bool:
    """Whether the parameters alone decide an output, so that all equilibria share its value."""
    constants = (output.name for output in model.outputs if model.is_constant(output.formula))
    return name == r0_name(model) or name in constants


def log_span(values: Array) -> Span:
    """The powers of ten between which the positive `values` lie, but for the very smallest."""
    positive = values[np.isfinite(values) & (values > 0)]
    if not len(positive):
        return -1.0, 0.0
    high = math.ceil(math.log10(positive.max()))
    return min(max(math.floor(math.log10(positive.min())), high - _MAX_DECADES), high - 1), high
