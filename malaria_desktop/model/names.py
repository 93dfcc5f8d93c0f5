"""How a name is read as a symbol: a base, which may be a Greek letter, and a subscript."""

import re
import unicodedata

# Unicode spells the letter "lamda", and calls the one at 0x3C2 "final sigma".
GREEK = {
    unicodedata.name(chr(code)).split()[-1].lower().replace("lamda", "lambda"): chr(code)
    for code in range(0x3B1, 0x3CA)
}
GREEK |= {name.capitalize(): letter.upper() for name, letter in GREEK.items()}


def split_name(name: str) -> tuple[str, str]:
    """The base and the subscript: what follows the first underscore, or else any digits at the end."""
    match = re.fullmatch(r"([^_]+)_(.+)", name) or re.fullmatch(r"(\D+)(\d+)", name)
    return (match[1], match[2]) if match else (name, "")
