"""The Stability view: an equilibrium's Jacobian, eigenvalues and Routh-Hurwitz conditions."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.layout import split
from malaria_desktop.gui.plots.linearisation import (
    EQUILIBRIUM_SETTING,
    EigenvaluePlot,
    JacobianPanel,
    RouthHurwitzPanel,
    cached_linearisation,
    chosen_equilibrium,
    equilibria_by_key,
)
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.views.options import (
    check_autonomous,
    no_equilibrium_sentence,
    with_placeholder,
)
from malaria_desktop.gui.views.view import View
from malaria_desktop.model.language import tr
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.search import SINGULAR
from malaria_desktop.wording.equilibria import equilibrium_title

# With more eigenvalues than this, the Jacobian takes the figure's whole width.
_MAX_STATES_SIDE_BY_SIDE = 5
# In that layout: the Jacobian's share of the height, and the eigenvalues' of the width below it.
_WIDE_MATRIX_HEIGHT = 0.47
_SPECTRUM_WIDTH = 0.45
# Otherwise the Jacobian and the eigenvalues are side by side, in this share of the height.
_TOP_ROW_HEIGHT = 0.7


def _why_no_jacobian(frame: Frame) -> str:
    """A sentence to show in place of the panels, or nothing if there is a Jacobian."""
    if not frame.result.analysis.equilibria:
        if frame.model.delayed:
            return tr(
                "No equilibrium was found. "
                "With a delay, where a run settles may depend on its past."
            )
        return no_equilibrium_sentence(frame, tr("With these values there is no equilibrium."))
    if chosen_equilibrium(frame).type == SINGULAR:
        return tr("A rate has an infinite slope at this equilibrium, so there is no Jacobian.")
    return ""


class StabilityFigure(Figure):
    """The three panels about one equilibrium, drawn from the scene's own analysis."""

    def present(self, frame: Frame) -> None:
        if not frame.placeholder:
            frame = with_placeholder(frame, _why_no_jacobian(frame))
        super().present(frame)

    def job(self, scene: Scene) -> None:
        """Only check the model, since nothing is needed of the worker process."""
        check_autonomous(scene.scenario, min_parameters=0)

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        # With a delay, neither the Jacobian nor its polynomial decides anything.
        if frame.model.delayed:
            return {"spectrum": EigenvaluePlot}
        return {
            "matrix": JacobianPanel,
            "spectrum": EigenvaluePlot,
            "conditions": RouthHurwitzPanel,
        }

    def arrange(self, rect: QRectF) -> None:
        if len(self.panels) == 1:
            self.panels["spectrum"].place(rect)
            return
        count = len(chosen_equilibrium(self.frame).eigenvalues) if self.frame else 0
        if count > _MAX_STATES_SIDE_BY_SIDE:
            matrix, bottom = split(rect, _WIDE_MATRIX_HEIGHT, down=True)
            spectrum, conditions = split(bottom, _SPECTRUM_WIDTH)
        else:
            top, conditions = split(rect, _TOP_ROW_HEIGHT, down=True)
            matrix, spectrum = split(top, 0.5)
        for panel, place in zip(self.panels.values(), (matrix, spectrum, conditions), strict=True):
            panel.place(place)

    def csv_columns(self, frame: Frame) -> Mapping[str, Array]:
        point = chosen_equilibrium(frame)
        eigenvalues = np.array(point.eigenvalues, complex)
        roots = {"eigenvalue_real": eigenvalues.real, "eigenvalue_imaginary": eigenvalues.imag}
        if frame.model.delayed:
            return roots
        linearisation = cached_linearisation(frame.scenario, point)
        columns = {"row": np.array(linearisation.names, str)}
        for k, name in enumerate(linearisation.names):
            columns[f"d/d{name}"] = linearisation.jacobian[:, k]
        columns |= roots
        if linearisation.coefficients:
            columns["coefficient"] = np.array(linearisation.coefficients)
        if linearisation.minors:
            columns["hurwitz_determinant"] = np.array(linearisation.minors)
        return columns


class StabilityView(View):
    """The view of an equilibrium's local stability, with a choice of equilibrium."""

    figure_type = StabilityFigure

    def make_controls(self) -> list[QWidget | None]:
        self.equilibrium = self.setting_combo_box(
            tr("The equilibrium"), EQUILIBRIUM_SETTING, self._equilibrium_options
        )
        # The options come from the result, which arrives after the scene has changed.
        self.store.result_changed.connect(self.refresh_controls)
        return [self.equilibrium, None]

    def refresh_controls(self) -> None:
        super().refresh_controls()
        self.equilibrium.setVisible(self.equilibrium.count() > 0)

    def _equilibrium_options(self, scene: Scene) -> dict[str, str]:
        """Each equilibrium's title, with a number after all but the first of its kind."""
        equilibria = self.store.result.analysis.equilibria if self.store.result else ()
        options = {}
        for key, point in equilibria_by_key(equilibria).items():
            number = "" if key.endswith(" 1") else f"  ({key[-1]})"
            options[key] = equilibrium_title(point, scene.scenario.model) + number
        return options
