"""Controls that stand inside a sentence, so that the sentence is translated whole."""

from string import Formatter

from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.widgets.basics import plain_label


def sentence_widgets(template: str, **fields: QWidget) -> list[QWidget]:
    """The widgets of `template` in order: one of `fields` for each {field}, and labels between."""
    widgets: list[QWidget] = []
    for literal, name, _, _ in Formatter().parse(template):
        if words := literal.strip():
            widgets.append(plain_label(words, muted=True))
        if name:
            widgets.append(fields[name])
    return widgets
