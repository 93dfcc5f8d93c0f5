"""The Stability view: the Jacobian at an equilibrium, its eigenvalues, and the Routh-Hurwitz conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.labels import LabelPlacer
from malaria_desktop.gui.plots.layout import split
from malaria_desktop.gui.plots.marks import Band, Curve, Dot, Label, Mark
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.plots.paragraphs import flow_items, paragraph
from malaria_desktop.gui.plots.plot import Axis, Plot
from malaria_desktop.gui.plots.ticks import headroom
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, Subscript, text_width
from malaria_desktop.gui.theme.symbols import symbol_of
from malaria_desktop.gui.views.options import check_autonomous
from malaria_desktop.gui.views.view import View
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_signed
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.routh_hurwitz import (
    MAX_HURWITZ,
    Linearisation,
    linearise_at,
)
from malaria_desktop.numerics.equilibria.search import Equilibrium
from malaria_desktop.wording.equilibria import equilibrium_title, format_eigenvalues, short_title

_WHICH = "stability.equilibrium"
_OFF_THE_AXES = np.array([-1j, 1 - 1j, -1 - 1j, 1j, 1 + 1j, -1 + 1j])
_linearised = lru_cache(maxsize=4)(linearise_at)


def _keyed(points: Sequence[Equilibrium]) -> dict[str, Equilibrium]:
    """By kind and number, such as "endemic 2", which keeps its meaning as the sliders move."""
    return {
        f"{p.kind} {sum(other.kind == p.kind for other in points[: k + 1])}": p
        for k, p in enumerate(points)
    }


def _chosen(frame: Frame) -> Equilibrium:
    points = _keyed(frame.result.analysis.equilibria)
    return points[frame.scene.choice(_WHICH, points)]


class _LinearisationPanel(Panel):
    """A panel that shows the linearisation at the chosen equilibrium."""

    linearisation: Linearisation

    def set_frame(self, frame: Frame) -> None:
        super().set_frame(frame)
        self.linearisation = _linearised(frame.scenario, _chosen(frame))


class JacobianPanel(_LinearisationPanel):
    @property
    def name(self) -> str:
        return tr("Jacobian")

    def static_marks(self) -> list[Mark]:
        appearance, linear = self.appearance, self.linearisation
        count, quantities = len(linear.names), self.frame.model.quantities
        title = (
            tr("Jacobian, with the totals held")
            if count < len(self.frame.model.states)
            else tr("Jacobian")
        )
        marks: list[Mark] = [self.heading_mark((title,))]
        box = self.area.adjusted(
            0.4 * appearance.size,
            1.8 * appearance.size,
            -0.6 * appearance.size,
            -0.3 * appearance.size,
        )
        if not 0 < count <= MAX_HURWITZ:
            return [
                *marks,
                *paragraph(
                    tr("Export the table to see it."), box, appearance.size, appearance.theme.muted
                ),
            ]
        symbols = [symbol_of(quantities[name]) for name in linear.names]
        cells = [
            [(format_signed(value, 3 if count < 5 else 2),) for value in row]
            for row in linear.jacobian.tolist()
        ]
        widths = [
            max(text_width(text, 100) for text in (symbols[k], *(row[k] for row in cells))) / 100
            + 0.7
            for k in range(count)
        ]
        first = max(text_width(symbol, 100) for symbol in symbols) / 100 + 1.0
        size = max(
            int(
                min(
                    2 * appearance.size,
                    box.width() / (first + sum(widths) + 0.3),
                    box.height() / (1.35 * (count + 1)),
                )
            ),
            1,
        )
        edges = box.left() + size * (first + np.cumsum([0, *widths]))
        heights = box.center().y() + 1.35 * size * (np.arange(count + 1) - count / 2)
        for k, symbol in enumerate(symbols):
            centre = (edges[k] + edges[k + 1]) / 2
            marks.append(
                Label(symbol, complex(centre, heights[0]), appearance.theme.muted, size, anchor=0.5)
            )
            marks.append(
                Label(
                    (*symbol, "′"),
                    complex(box.left(), heights[k + 1]),
                    appearance.theme.muted,
                    size,
                )
            )
            marks += [
                Label(row[k], complex(centre, y), appearance.theme.ink, size, anchor=0.5)
                for row, y in zip(cells, heights[1:], strict=True)
            ]
        top, bottom = 1j * (heights[1] - 0.65 * size), 1j * (heights[-1] + 0.65 * size)
        for x, inward in ((edges[0], size / 4), (edges[-1], -size / 4)):
            marks.append(
                Curve(
                    x + np.array([top + inward, top, bottom, bottom + inward]),
                    appearance.theme.ink,
                    appearance.stroke / 2,
                )
            )
        return marks


class EigenvaluePlot(Plot):
    def axes(self) -> tuple[Axis, Axis]:
        point = _chosen(self.frame)
        values = np.array([0j, *point.eigenvalues])
        self.heading = (tr("Eigenvalues"),)
        self.remark = (short_title(point),)
        reach = float(np.abs(values).max()) or 1.0
        # Even a slow eigenvalue needs room for its number on its own side of the axis.
        sides = -values.real.min(), values.real.max()
        left, right = (headroom(max(side * 1.4, (0.9 if side else 0.45) * reach)) for side in sides)
        up = headroom(max(1.45 * values.imag.max(), 0.1 * reach))
        key = self.frame.scene.settings.get(_WHICH), point.kind
        across = Axis(self.stable_span("x", key, (-left, right)), (tr("Real part"),))
        return across, Axis(self.stable_span("y", key, (-up, up)), (tr("Imaginary part"),))

    def static_marks(self) -> list[Mark]:
        view, appearance, area, point = (
            self.viewport,
            self.appearance,
            self.area,
            _chosen(self.frame),
        )
        origin = complex(view.points(0.0, 0.0))
        placer = LabelPlacer(area, appearance)
        # A number that lay across the axis would seem to belong to the other side.
        placer.reserve(complex(origin.real, area.center().y()), 1j * area.height())
        marks: list[Mark] = [
            Band(origin.real, area.right(), translucent(appearance.hue("red"), 0.1)),
            Curve(self.upright(origin.real), appearance.theme.ink, appearance.stroke / 2),
            Curve(
                np.array([area.left(), area.right()]) + 1j * origin.imag,
                appearance.theme.line,
                appearance.stroke / 3,
            ),
        ]
        centres = [complex(view.points(value.real, value.imag)) for value in point.eigenvalues]
        for centre, value in zip(centres, point.eigenvalues, strict=True):
            if view.holds(centre):
                colour = appearance.hue("red" if value.real > 0 else "blue")
                marks.append(
                    Dot(
                        centre,
                        2.2 * appearance.stroke,
                        colour,
                        appearance.theme.paper,
                        float(value.real < 0),
                        name="eigenvalue",
                    )
                )
                placer.reserve(centre, (1 + 1j) * 2 * appearance.stroke)
        top = origin.real + 1j * (area.top() + 0.7 * appearance.size)
        for words, side in ((tr("dies away"), -1), (tr("grows"), 1)):
            marks += placer.place(
                (words,), [top], appearance.theme.muted, appearance.size / 3, np.array([side + 0j])
            )
        upper = [
            centre
            for centre, value in zip(centres, point.eigenvalues, strict=True)
            if value.imag >= 0
        ]
        # The leading ones decide what happens.
        for centre, text in list(zip(upper, format_eigenvalues(point, 3), strict=False))[:2]:
            own = _OFF_THE_AXES[(centre.real - origin.real) * _OFF_THE_AXES.real >= 0]
            marks += placer.place(
                (text.replace("-", "−"),),
                [centre],
                appearance.theme.ink,
                0.7 * appearance.size,
                own,
                leader=True,
            )
        return marks


class RouthHurwitzPanel(_LinearisationPanel):
    @property
    def name(self) -> str:
        return tr("Routh–Hurwitz")

    def static_marks(self) -> list[Mark]:
        appearance, linear = self.appearance, self.linearisation
        marks: list[Mark] = [self.heading_mark((tr("Routh–Hurwitz conditions"),))]
        box = self.area.adjusted(
            0.4 * appearance.size, 1.7 * appearance.size, -0.4 * appearance.size, 0
        )
        if not linear.minors:
            text = tr("They are given for 1 to {limit} free states.").format(limit=MAX_HURWITZ)
            return [*marks, *paragraph(text, box, appearance.size, appearance.theme.muted)]
        failed = [number for number, minor in enumerate(linear.minors, 1) if minor <= 0]
        items: list[RichText] = [
            ("a", Subscript(str(k)), f" = {format_signed(value)}")
            for k, value in enumerate(linear.coefficients, 1)
        ]
        tests: list[RichText] = [
            (
                "Δ",
                Subscript(str(k)),
                f" = {format_signed(value)}",
                {1: " > 0", -1: " < 0", 0: ""}[int(np.sign(value))],
            )
            for k, value in enumerate(linear.minors, 1)
        ]
        if failed:
            verdict = tr(
                "Determinant {number} is not positive, so not every eigenvalue dies away."
            ).format(number=failed[0])
        else:
            verdict = tr("Every determinant is positive, so the equilibrium is stable.")
        groups = [
            [(tr("Characteristic polynomial:"),), *items],
            [(tr("Hurwitz determinants:"),), *tests],
        ]
        for group, share in zip(groups, (0.4, 0.7), strict=True):
            marks += (
                labels := flow_items(
                    group, split(box, share, down=True)[0], appearance.size, appearance.theme.ink
                )
            )
            box.setTop(
                max((label.rect.bottom() for label in labels), default=box.top())
                + 0.3 * appearance.size
            )
        box.setHeight(min(box.height(), 2.5 * appearance.size))
        return [
            *marks,
            *paragraph(
                verdict,
                box,
                appearance.size,
                appearance.readable(appearance.hue("red" if failed else "blue")),
                True,
            ),
        ]


class StabilityFigure(Figure):
    def present(self, frame: Frame) -> None:
        if not (frame.placeholder or frame.result.analysis.equilibria):
            frame = replace(frame, placeholder=tr("With these values there is no equilibrium."))
        super().present(frame)

    def job(self, scene: Scene) -> None:
        check_autonomous(scene.scenario, 0)

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        return {
            "matrix": JacobianPanel,
            "spectrum": EigenvaluePlot,
            "conditions": RouthHurwitzPanel,
        }

    def arrange(self, rect: QRectF) -> None:
        if self.frame and len(_chosen(self.frame).eigenvalues) > 5:
            top, bottom = split(rect, 0.47, down=True)
            places = (top, *split(bottom, 0.45))
        else:
            top, bottom = split(rect, 0.7, down=True)
            places = (*split(top, 0.5), bottom)
        for panel, place in zip(self.panels.values(), places, strict=True):
            panel.place(place)

    def columns(self, frame: Frame) -> Mapping[str, Array]:
        point = _chosen(frame)
        linear, values = _linearised(frame.scenario, point), np.array(point.eigenvalues, complex)
        columns = {"row": np.array(linear.names, str)} | {
            f"d/d{n}": linear.jacobian[:, k] for k, n in enumerate(linear.names)
        }
        columns |= {"eigenvalue_real": values.real, "eigenvalue_imaginary": values.imag}
        tests = {"coefficient": linear.coefficients, "hurwitz_determinant": linear.minors}
        return columns | {name: np.array(each) for name, each in tests.items() if each}


class StabilityView(View):
    figure_type = StabilityFigure

    def make_controls(self) -> list[QWidget | None]:
        self.which = self.setting(tr("The equilibrium"), _WHICH, self._options)
        self.store.result_changed.connect(self.refresh_controls)
        return [self.which, None]

    def _options(self, _scene: Scene) -> dict[str, str]:
        points = _keyed(self.store.result.analysis.equilibria if self.store.result else ())
        return {
            key: equilibrium_title(point) + ("" if key.endswith(" 1") else f"  ({key[-1]})")
            for key, point in points.items()
        }
