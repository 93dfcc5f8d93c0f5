"""The system's language, and Qt's own catalogue for its dialogs, menus and key names."""

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, Qt, QTranslator

from malaria_desktop.model.language import ENGLISH, LANGUAGES, Language, current_language


def system_language() -> str:
    """The code of the first language in the user's system settings that the program speaks."""
    codes = (tag.partition("-")[0] for tag in QLocale.system().uiLanguages())
    return next((code for code in codes if code in LANGUAGES), ENGLISH.code)


def qt_catalogue(language: Language) -> QTranslator:
    """Qt's own translations. It is empty if there are none."""
    translator = QTranslator()
    folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    translator.load(f"qtbase_{language.locale}", folder)
    return translator


def translate_qt() -> None:
    """Make Qt's own texts follow the current language."""
    application = QCoreApplication.instance()
    assert application is not None
    direct = Qt.FindChildOption.FindDirectChildrenOnly
    for previous in application.findChildren(QTranslator, options=direct):
        application.removeTranslator(previous)
        previous.setParent(None)
    if current_language() != ENGLISH:
        translator = qt_catalogue(current_language())
        translator.setParent(application)
        application.installTranslator(translator)
