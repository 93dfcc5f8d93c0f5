"""Translations of argparse's own headings and errors, for which Python has no catalogue."""

import argparse

from malaria_desktop.model.language import tr


def translate_argparse() -> None:
    """Make argparse speak the current language."""
    texts = {
        "usage: ": tr("usage: "),
        "options": tr("options"),
        "positional arguments": tr("positional arguments"),
        "show this help message and exit": tr("show this help message and exit"),
        "show program's version number and exit": tr("show program's version number and exit"),
        "unrecognized arguments: %s": tr("unrecognized arguments: %s"),
        "the following arguments are required: %s": tr("the following arguments are required: %s"),
        "expected one argument": tr("expected one argument"),
        "ignored explicit argument %r": tr("ignored explicit argument %r"),
        "invalid %(type)s value: %(value)r": tr("invalid %(type)s value: %(value)r"),
        "argument %(argument_name)s: %(message)s": tr("argument %(argument_name)s: %(message)s"),
        "invalid choice: %(value)r (choose from %(choices)s)": tr(
            "invalid choice: %(value)r (choose from %(choices)s)"
        ),
    }
    # It looks each text up through this name, which it binds to gettext.gettext.
    vars(argparse)["_"] = lambda text: texts.get(text, text)
