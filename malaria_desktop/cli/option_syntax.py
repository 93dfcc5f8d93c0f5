"""The forms of the options' values that have several fields."""

import re
from dataclasses import dataclass

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message


@dataclass(frozen=True)
class OptionSyntax:
    """The form of an option's value that has several fields, such as NAME=VALUE."""

    usage: str
    """The form as help and errors show it."""
    pattern: str
    """A regular expression with a group for each field."""

    def split(self, text: str) -> list[str]:
        """The fields of `text`, with "" for any left out. Raises InputError on a mismatch."""
        match = re.fullmatch(self.pattern, text)
        if match is None:
            raise InputError(Message("write it as {shape}.", shape=self.usage))
        return [field.strip() for field in match.groups("")]


SET_SYNTAX = OptionSyntax("NAME=VALUE[@START[:END]]", r"([^=]+)=([^@]+)(?:@([^:]+)(?::(.+))?)?")
SEASON_SYNTAX = OptionSyntax(
    "NAME=AMPLITUDE[,PERIOD[,PEAK]]", r"([^=]+)=([^,]+)(?:,([^,]+)(?:,([^,]+))?)?"
)
SCALE_SYNTAX = OptionSyntax("NAME=FACTOR@START[:END]", r"([^=]+)=([^@]+)@([^:]+)(?::(.+))?")
DRIVE_SYNTAX = OptionSyntax("NAME=COLUMN[,LAG]", r"([^=]+)=(.+)")
VARY_SYNTAX = OptionSyntax("NAME=FROM:TO:COUNT", r"([^=]+)=([^:]+):([^:]+):([^:]+)")
FREE_SYNTAX = OptionSyntax("NAME[=LOW:HIGH]", r"([^=]+)(?:=([^:]+):(.+))?")
"""One item of the comma-separated list after --free."""
