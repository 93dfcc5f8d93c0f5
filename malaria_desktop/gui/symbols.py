"""Names as they are typeset: p_b with a subscript, Lambda as Λ. Text is never read as markup."""

import html
from dataclasses import dataclass
from functools import lru_cache

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QStaticText

from malaria_desktop.gui.look import font_of
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model, Quantity, State
from malaria_desktop.model.names import GREEK, split_name


@dataclass(frozen=True)
class Sub:
    text: str


Rich = tuple[str | Sub, ...]
R0: Rich = ("R", Sub("0"))


@lru_cache(maxsize=1024)
def typeset(name: str) -> Rich:
    base, subscript = split_name(name)
    return (GREEK.get(base, base), Sub(subscript)) if subscript else (GREEK.get(base, base),)


def symbol_of(quantity: Quantity) -> Rich:
    return typeset(quantity.symbol or quantity.name)


def title_of(quantity: Quantity) -> Rich:
    """The label in words, followed by the symbol."""
    return (f"{tr(quantity.label)}  ", *symbol_of(quantity)) if quantity.label else symbol_of(quantity)


def state_words(model: Model, state: State) -> str:
    """Such as "Infected people"."""
    members = next(population.members for population in model.populations if state in population.states)
    return tr("{label} {members}").format(label=tr(state.label), members=tr(members)).strip() if state.label else ""


def level_title(model: Model, name: str) -> Rich:
    """Of a state, or else of the prevalence."""
    if name not in model.state_index:
        return (tr("Prevalence"),)
    words = state_words(model, state := model.states[model.state_index[name]])
    return (f"{words}  " * bool(words), *symbol_of(state))


def with_unit(title: Rich, quantity: Quantity) -> Rich:
    unit = tr(quantity.unit)
    return (*title, f" ({unit})") if unit and unit.lower() not in as_plain(title).lower() else title


def as_html(text: Rich) -> str:
    parts = (f"<sub>{html.escape(part.text)}</sub>" if isinstance(part, Sub) else html.escape(part) for part in text)
    return "".join(parts).replace("  ", "&nbsp;&nbsp;")


def as_plain(text: Rich) -> str:
    return "".join(
        part if isinstance(part, str) else part.text if part.text.isdigit() else f"_{part.text}" for part in text
    )


def tooltip(text: str) -> str:
    """Qt would guess from the content whether a tooltip is HTML. This one always is, escaped, and so it wraps."""
    return f"<p>{html.escape(text)}</p>" if text else ""


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


@lru_cache(maxsize=4096)
def text_width(text: Rich, pixels: int, bold: bool = False) -> float:
    return sum(QFontMetricsF(font_of(size, bold)).horizontalAdvance(run) for run, size in _runs(text, pixels))


def elided(text: Rich, pixels: int, width: float, bold: bool = False) -> Rich:
    if text_width(text, pixels, bold) <= width:
        return text
    plain = as_plain(text)[:300]
    while plain and text_width((plain + "…",), pixels, bold) > width:
        plain = plain[: int(0.95 * len(plain))]
    return (plain + "…",)


def draw_text(
    painter: QPainter, left: float, baseline: float, text: Rich, pixels: int, bold: bool, exact: bool
) -> None:
    for run, size in _runs(text, pixels):
        painter.setFont(font_of(size, bold))
        at = QPointF(left, baseline + (0.2 * pixels if size < pixels else 0))
        if exact:
            painter.drawText(at, run)
        else:
            shaped, ascent = _shaped(run, size, bold)
            painter.drawStaticText(at - ascent, shaped)
        left += text_width((run,), size, bold)


@lru_cache(maxsize=512)
def _shaped(text: str, pixels: int, bold: bool) -> tuple[QStaticText, QPointF]:
    """Text that is laid out once, and how far its top lies above its baseline."""
    shaped = QStaticText(text)
    shaped.setTextFormat(Qt.TextFormat.PlainText)
    return shaped, QPointF(0, QFontMetricsF(font_of(pixels, bold)).ascent())


def _runs(text: Rich, pixels: int) -> list[tuple[str, int]]:
    return [(part.text, round(0.75 * pixels)) if isinstance(part, Sub) else (part, pixels) for part in text]
