"""What the program remembers from one start to the next, stored as JSON."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from malaria_desktop.files.text import read_text

FORMAT = 1
# The stored integers are small counts, so one of this size or more is taken as damage.
_MAX_INTEGER = 1000


@dataclass
class Preferences:
    """The user's settings, and the state of the window when it was last used."""

    theme: str = "light"
    language: str = ""
    """The code of the window's language, or "" to follow the system's."""
    text_steps: int = 0
    """The steps by which the text is larger than usual, or smaller if negative."""
    talk_steps: int = 0
    """Like `text_steps`, while presenting."""
    screen: str = ""
    """The name of the screen to present on."""
    one_screen: bool = False
    """Whether the main window itself is presented, even if there is a second screen."""
    geometry: str = ""
    """The window's QWidget.saveGeometry, in hexadecimal."""
    layout: str = ""
    """The window's QMainWindow.saveState, in hexadecimal."""
    folder: str = ""
    """The folder in which file dialogs open."""
    recent: list[str] = field(default_factory=list)
    """The paths of recent files, the latest first."""
    step: int = 0
    """The index of the lesson's current step. It is negative if no lesson was open."""
    path: str = ""
    """The file of the open document, if it had one."""
    unsaved: bool = False
    """Whether that document had unsaved changes."""
    asking: bool = False
    """Whether the current step's question had yet to be answered."""


def read_preferences(path: Path) -> Preferences:
    """The stored preferences. Whatever is missing or damaged keeps its default."""
    preferences = Preferences()
    try:
        stored = json.loads(read_text(path))
    except (ValueError, RecursionError):
        return preferences
    if not isinstance(stored, dict):
        return preferences
    for name, default in asdict(preferences).items():
        value = stored.get(name)
        if type(value) is type(default) and _is_valid(value):
            setattr(preferences, name, value)
    return preferences


def preferences_text(preferences: Preferences) -> str:
    """The JSON text that `read_preferences` reads."""
    return json.dumps({"format": FORMAT, **asdict(preferences)}, indent=1)


def _is_valid(value: object) -> bool:
    if isinstance(value, list):
        return all(isinstance(item, str) and _is_valid(item) for item in value)
    if isinstance(value, int):
        return abs(value) < _MAX_INTEGER
    # A path with a null character makes the file functions raise ValueError.
    return "\0" not in str(value)
