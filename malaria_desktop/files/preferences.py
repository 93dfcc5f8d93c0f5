"""What the program remembers from one start to the next. Whatever is damaged falls back to its default."""

import json
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path

from malaria_desktop.files.text import read_text

FORMAT = 1


@dataclass
class Preferences:
    theme: str = "light"
    text_steps: int = 0
    talk_steps: int = 0
    """Like `text_steps`, while presenting."""
    screen: str = ""
    geometry: str = ""
    layout: str = ""
    folder: str = ""
    recent: list[str] = field(default_factory=list)
    step: int = 0
    path: str = ""
    unsaved: bool = False


def read_preferences(path: Path) -> Preferences:
    preferences = Preferences()
    try:
        stored = json.loads(read_text(path))
    except (ValueError, RecursionError):
        return preferences
    for each in fields(preferences) if isinstance(stored, dict) else ():
        value = stored.get(each.name)
        if type(value) is type(getattr(preferences, each.name)) and _is_sound(value):
            setattr(preferences, each.name, value)
    return preferences


def preferences_text(preferences: Preferences) -> str:
    return json.dumps({"format": FORMAT, **asdict(preferences)}, indent=1)


def _is_sound(value: object) -> bool:
    if isinstance(value, list):
        return all(isinstance(item, str) and _is_sound(item) for item in value)
    return abs(value) < 1000 if isinstance(value, int) else "\0" not in str(value)
