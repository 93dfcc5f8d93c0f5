"""tomllib's errors, which it gives only as English text, as errors for the user."""

import re

from malaria_desktop.model.errors import InputError, LineNumber
from malaria_desktop.model.messages import Message

# Before Python 3.14, the position too is only in the text.
_LINE = re.compile(r"\(at line (\d+), column")
# By a regular expression for the start of tomllib's text.
_REASONS = {
    "Unterminated string|Illegal character '.n'|Expected \"'": Message("a quotation is not closed"),
    "Unclosed|Expected ']": Message("a bracket is not closed, or a comma is missing"),
    "Invalid value": Message("a value is missing, or text has no quotation marks"),
    "Expected newline": Message("something follows the value; a formula needs quotation marks"),
    "Expected '='|Invalid statement|Invalid initial": Message(
        "a line must have the form key = value"
    ),
    "Cannot |Duplicate": Message("a key or a table is given twice"),
    "Unescaped": Message("a backslash in quotation marks must be doubled"),
}


def syntax_error(error: Exception) -> InputError:
    """The error for a text that tomllib refuses. A rare reason is left in its own words."""
    text = str(error)
    reasons = (reason for start, reason in _REASONS.items() if re.match(start, text))
    message = Message(
        "is not valid TOML ({reason}); mend it in a text editor.",
        reason=next(reasons, None) or text,
    )
    found = _LINE.search(text)
    return InputError(message, LineNumber(int(found[1]))) if found else InputError(message)
