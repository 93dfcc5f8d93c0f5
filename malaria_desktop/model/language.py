"""Translation: the one call that every user-facing string goes through.

Only the gui may import Qt, so it installs Qt's translation call here at start-up.
`pyside6-lupdate` collects the arguments of `tr` under the empty context.
"""

from collections.abc import Callable

_translate: Callable[[str], str] = str


def tr(text: str) -> str:
    """`text` in the user's language; unchanged until a translator is installed."""
    return _translate(text) if text else text


def install_translator(translate: Callable[[str], str]) -> None:
    """Install the function that `tr` calls in this process."""
    global _translate
    _translate = translate
