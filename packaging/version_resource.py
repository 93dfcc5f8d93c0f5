"""The version resource of a Windows executable, which Explorer and Task Manager show."""

import re

from PyInstaller.utils.win32 import versioninfo

from malaria_desktop import __version__

# Windows's codes for American English and for UTF-16.
_LANGUAGE, _CODE_PAGE = 0x0409, 1200


def version_resource(file_name: str) -> object:
    """The resource for PyInstaller's EXE of the given name."""
    numbers = (*map(int, re.findall(r"\d+", __version__)[:3]), 0)
    texts = {
        "ProductName": "Malaria Desktop",
        "ProductVersion": __version__,
        "FileDescription": "Malaria Desktop",
        "FileVersion": __version__,
        "OriginalFilename": file_name,
    }
    strings = [versioninfo.StringStruct(name, text) for name, text in texts.items()]
    table = versioninfo.StringTable(f"{_LANGUAGE:04X}{_CODE_PAGE:04X}", strings)
    translation = versioninfo.VarStruct("Translation", [_LANGUAGE, _CODE_PAGE])
    return versioninfo.VSVersionInfo(
        ffi=versioninfo.FixedFileInfo(filevers=numbers, prodvers=numbers),
        kids=[versioninfo.StringFileInfo([table]), versioninfo.VarFileInfo([translation])],
    )
