# PyInstaller's recipe. Run it through `python3 packaging/launch.py build`.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

sys.path.insert(0, SPECPATH)
from licences import write_notices
from trimming import EXCLUDED_MODULES, stripped, trimmed, without_sympy_docstrings

from malaria_desktop import __version__

ROOT = Path(SPECPATH).parent
NAME = "malaria-desktop"
ONE_FILE = "--onefile" in sys.argv
WORK = Path(workpath).parent
ICON = {"win32": str(WORK / "icon.ico"), "darwin": str(WORK / "icon.png")}.get(sys.platform)
BUNDLE_IDENTIFIER = "org.malaria-desktop.MalariaDesktop"
OLDEST_MACOS = "14.4"  # That of Qt 6.12.
FONT_FILES = ["**/*Pro-Regular.ttf", "**/*Pro-Bold.ttf"]

analysis = Analysis(
    [str(ROOT / "packaging" / "entry.py")],
    pathex=[str(ROOT)],
    datas=[
        (str(ROOT / "resources"), "malaria_desktop/resources"),
        (str(ROOT / "docs" / "*.md"), "malaria_desktop/docs"),
        (str(ROOT / "docs" / "images" / "*.png"), "malaria_desktop/docs/images"),
        *collect_data_files("font_source_sans_pro", includes=FONT_FILES),
        *collect_data_files("ziamath"),
        *collect_data_files("ziafont"),
        *collect_data_files("latex2mathml"),
    ],
    # Views are imported by name, and fonts are found as resources of these packages.
    hiddenimports=[*collect_submodules("malaria_desktop"), "ziamath.fonts", "ziafont.fonts"],
    excludes=EXCLUDED_MODULES,
)
binaries, datas = trimmed(analysis.binaries, analysis.datas)
notices = write_notices(WORK / "LICENCES.txt", [*analysis.pure, *binaries, *datas])
datas.append((notices.name, str(notices), "DATA"))
binaries = stripped(binaries, WORK / "stripped")
archive = PYZ(without_sympy_docstrings(analysis.pure))


def executable(name, console):
    """An executable, which in a one-file build also holds the libraries and the data."""
    embedded = [binaries, datas] if ONE_FILE else []
    version = None
    if sys.platform == "win32":
        from version_resource import version_resource

        version = version_resource(f"{name}.exe")
    return EXE(
        archive,
        analysis.scripts,
        *embedded,
        name=name,
        console=console,
        icon=ICON,
        version=version,
        exclude_binaries=not ONE_FILE,
    )


# On Windows a program either opens a console or cannot print to one, so there are two.
executables = [executable(NAME, console=sys.platform != "darwin" or ONE_FILE)]
if sys.platform == "win32":
    executables.append(executable("Malaria Desktop", console=False))
if not ONE_FILE:
    folder = COLLECT(*executables, binaries, datas, name=NAME)
    if sys.platform == "darwin":
        file_type = {
            "UTTypeIdentifier": f"{BUNDLE_IDENTIFIER}.document",
            "UTTypeDescription": "Scenario or lesson",
            "UTTypeConformsTo": ["public.plain-text"],
            "UTTypeTagSpecification": {"public.filename-extension": ["malaria"]},
        }
        document_type = {
            "CFBundleTypeName": file_type["UTTypeDescription"],
            "LSItemContentTypes": [file_type["UTTypeIdentifier"]],
            "CFBundleTypeRole": "Editor",
            "LSHandlerRank": "Owner",
        }
        BUNDLE(
            folder,
            name="Malaria Desktop.app",
            icon=ICON,
            version=__version__,
            bundle_identifier=BUNDLE_IDENTIFIER,
            info_plist={
                "CFBundleVersion": __version__,
                "CFBundleDocumentTypes": [document_type],
                "UTExportedTypeDeclarations": [file_type],
                "LSMinimumSystemVersion": OLDEST_MACOS,
                "LSApplicationCategoryType": "public.app-category.education",
                "NSHighResolutionCapable": True,
                "NSPrincipalClass": "NSApplication",
            },
        )
