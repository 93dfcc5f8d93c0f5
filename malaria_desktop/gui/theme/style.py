"""Applying a look to Qt's own widgets."""

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from malaria_desktop.gui.theme.appearance import FONT_FAMILY, Appearance
from malaria_desktop.gui.theme.colours import blend


def apply_appearance(window: QWidget, appearance: Appearance) -> None:
    palette = _palette(appearance)
    QApplication.setPalette(palette)
    QToolTip.setPalette(palette)
    window.setStyleSheet(_style_sheet(appearance))


def _palette(appearance: Appearance) -> QPalette:
    theme, role = appearance.theme, QPalette.ColorRole
    palette = QPalette(QColor(theme.panel), QColor(theme.panel))
    for colour, roles in (
        (theme.ink, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.paper, (role.Base, role.HighlightedText, role.ToolTipBase)),
        (theme.panel, (role.Window, role.Button, role.AlternateBase)),
        (theme.accent, (role.Highlight, role.Link, role.LinkVisited, role.Accent)),
        (theme.muted, (role.PlaceholderText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.line))
    return palette


def _style_sheet(appearance: Appearance) -> str:
    theme, size = appearance.theme, appearance.size
    half, quarter, fifth = size // 2, size // 4, size // 5
    tint = blend(theme.paper, theme.accent, 0.12)
    return f"""
        * {{ font-family: "{FONT_FAMILY}"; font-size: {size}px; color: {theme.ink}; }}
        *:disabled {{ color: {theme.line}; }}
        QLabel[muted="true"], QStatusBar {{ color: {theme.muted}; }}
        QLabel[problem="true"] {{ color: {appearance.readable(appearance.hue("red"))}; background: {theme.paper}; }}
        #caption {{ background: {theme.panel}; border-top: 1px solid {theme.faint}; }}
        QLabel[heading="true"] {{ font-weight: bold; }}
        QListWidget::item {{ padding: {fifth}px; }}
        QListWidget::item:selected {{ background: {theme.accent}; color: {theme.paper}; }}
        QCheckBox::indicator {{ width: {size - 3}px; height: {size - 3}px; background: {theme.paper};
                               border: 2px solid {theme.line}; border-radius: {fifth}px; }}
        QCheckBox::indicator:checked {{ background: {theme.accent}; border-color: {theme.accent}; }}
        QCheckBox {{ outline: 0; }}
        QCheckBox:focus {{ background: {tint}; }}
        QPlainTextEdit:focus, QListWidget:focus {{ border-color: {theme.accent}; }}
        #paper {{ background: {theme.paper}; }}
        #notice {{ background: {theme.warning}; border-left: {quarter}px solid {appearance.hue("orange")}; }}
        QToolTip {{ background: {theme.paper}; border: 1px solid {theme.line}; padding: {quarter}px; }}
        QToolBar {{ background: {theme.panel}; border: 0; border-bottom: 1px solid {theme.faint};
                    spacing: {half}px; padding: {quarter}px {half}px; }}
        QStatusBar::item {{ border: 0; }}
        QMenuBar {{ background: {theme.panel}; }}
        QMenu {{ background: {theme.paper}; border: 1px solid {theme.line}; padding: {quarter}px; }}
        QMenu::item {{ padding: {quarter}px {size}px {quarter}px {half}px; }}
        QMenu::item:selected, QMenuBar::item:selected {{ background: {tint}; }}
        QLineEdit, QComboBox, QPushButton, QPlainTextEdit, QListWidget {{
            background: {theme.paper}; border: 1px solid {theme.line}; border-radius: {quarter}px; }}
        QLineEdit, QPlainTextEdit {{ placeholder-text-color: {theme.muted}; }}
        QLineEdit:disabled {{ background: transparent; border-color: {theme.faint}; }}
        QLineEdit {{ padding: {fifth // 2}px {fifth}px; }}
        QLineEdit[problem="true"] {{ background: {theme.warning}; border-color: {appearance.hue("red")}; }}
        QPushButton, QComboBox {{ padding: {fifth}px {half}px; outline: 0; }}
        QComboBox {{ combobox-popup: 0; }}
        RichComboBox::drop-down {{ border: 0; width: {size}px; }}
        QComboBox QAbstractItemView {{ background: {theme.paper}; selection-background-color: {theme.accent};
                                      selection-color: {theme.paper}; }}
        QPushButton::menu-indicator {{ width: 0; }}
        QPushButton:disabled, QComboBox:disabled {{ border-color: {theme.faint}; }}
        QPushButton:flat {{ background: transparent; border-color: transparent; padding: {fifth}px; }}
        QPushButton[drops="true"]:flat {{ color: {theme.muted}; }}
        QPushButton[heading="true"] {{ text-align: left; font-weight: bold; }}
        QPushButton:hover, QComboBox:hover {{ background: {tint}; }}
        QPushButton:checked:!flat {{ background: {tint}; border-color: {theme.accent}; }}
        QPushButton[primary="true"] {{ background: {theme.accent}; color: {theme.paper}; font-weight: bold;
                                      border-color: {theme.accent}; }}
        QPushButton:focus, QComboBox:focus, QLineEdit:focus {{ border: 2px solid {theme.accent}; }}
        QPushButton[primary="true"]:focus {{ border-color: {theme.ink}; }}
        QScrollArea {{ border: 0; }}
        QScrollBar {{ background: {theme.panel}; border: 0; }}
        QScrollBar:vertical {{ width: {half + quarter}px; }}
        QScrollBar:horizontal {{ height: {half + quarter}px; }}
        QScrollBar::handle {{ background: {theme.line}; border-radius: {fifth}px; margin: 2px;
                             min-height: {2 * size}px; min-width: {fifth}px; }}
        QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
        QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
        QTabBar::tab {{ background: transparent; color: {theme.muted}; padding: {fifth}px {half}px;
                       border-bottom: {fifth}px solid {theme.faint}; }}
        QTabBar::tab:selected {{ color: {theme.accent}; border-color: {theme.accent}; }}
        QTabBar::tab:focus, QTabBar::tab:hover {{ background: {tint}; }}
    """
