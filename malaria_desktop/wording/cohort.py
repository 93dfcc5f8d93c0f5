"""The sentence that says at what age a birth cohort has the most infection."""

import numpy as np

from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.number_format import format_number, format_percent
from malaria_desktop.numerics.integrate.derived import equilibrium_output_names, is_share
from malaria_desktop.numerics.outcome.maxima import refine_maximum
from malaria_desktop.numerics.run import Run

_DIGITS = 2


def cohort_sentence(run: Run) -> str:
    """The peak of the model's plotted output, or else of its prevalence, with its age in years."""
    model = run.scenario.model
    name = model.plot or equilibrium_output_names(model)[0]
    labels = {state.name: state.label or state.name for state in model.states}
    labels |= {output.name: output.label for output in model.outputs}
    values = np.nan_to_num(run.series[name])
    top = int(values.argmax())
    time, peak = refine_maximum(run.times, values, top)
    if not values.any():
        template = tr("{series} stays at zero.")
    elif not top:
        template = tr("{series} is highest at birth, at {peak}.")
    elif top == len(values) - 1:
        template = tr("{series} is still rising at age {age}, where it is {peak}.")
    else:
        template = tr("{series} peaks at age {age}, at {peak}, and is {last} at age {end}.")

    def level(value: float) -> str:
        return format_percent(value) if is_share(model, name) else format_number(value, _DIGITS)

    def age(time: float) -> str:
        return format_number(time / (model.year if model.days_per_unit else 1.0), _DIGITS)

    return template.format(
        series=tr_model(labels[name]) if name in labels else tr("Prevalence"),
        peak=level(peak),
        age=age(time),
        last=level(float(values[-1])),
        end=age(float(run.times[-1])),
    )
