"""How a name is read as a symbol: a base, which may be a Greek letter, and a subscript."""

import re
import unicodedata

_LOWER_CASE_GREEK = range(ord("α"), ord("ω") + 1)

# Each letter by its English name. Unicode spells lambda "lamda". It calls the letter at 0x3C2
# "final sigma", and the ordinary sigma that follows takes over that entry.
GREEK = {
    unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda"): letter
    for letter in map(chr, _LOWER_CASE_GREEK)
}
GREEK |= {name.capitalize(): letter.upper() for name, letter in GREEK.items()}


def split_name(name: str) -> tuple[str, str]:
    """Split a name into its base and its subscript, which may be empty.

    The subscript is what follows the first underscore, or else any digits at the end.
    """
    match = re.fullmatch(r"([^_]+)_(.+)", name) or re.fullmatch(r"(\D+)(\d+)", name)
    return (match[1], match[2]) if match else (name, "")
