"""The palette and the style sheet that apply an Appearance to Qt's own widgets."""

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from malaria_desktop.gui.theme.appearance import FONT_FAMILY, Appearance, Theme
from malaria_desktop.gui.theme.colours import blend

# Fixed-width fonts that Windows, macOS and Linux come with. Qt takes the first that it finds.
CODE_FAMILIES = (
    "Consolas", "Menlo", "DejaVu Sans Mono", "Liberation Mono", "Courier New", "monospace",
)  # fmt: skip
# Their letters are wide, so they are set smaller than other text.
_CODE_SCALE = 0.93
# The share of the accent colour in the background of what is hovered over, focused or checked.
_TINT_WEIGHT = 0.12


def apply_appearance(window: QWidget, appearance: Appearance) -> None:
    """Set the palette of the whole application, and the style sheet of `window`."""
    palette = _palette(appearance)
    QApplication.setPalette(palette)
    QToolTip.setPalette(palette)
    window.setStyleSheet(style_sheet(appearance))


def _palette(appearance: Appearance) -> QPalette:
    theme = appearance.theme
    Role = QPalette.ColorRole
    palette = QPalette(QColor(theme.panel), QColor(theme.panel))
    for colour, roles in (
        (theme.ink, (Role.WindowText, Role.Text, Role.ButtonText, Role.ToolTipText)),
        (theme.paper, (Role.Base, Role.HighlightedText, Role.ToolTipBase)),
        (theme.panel, (Role.Window, Role.Button, Role.AlternateBase)),
        (theme.accent, (Role.Highlight, Role.Link, Role.LinkVisited, Role.Accent)),
        (theme.muted, (Role.PlaceholderText,)),
    ):
        for role in roles:
            palette.setColor(role, QColor(colour))
    for role in (Role.WindowText, Role.Text, Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(theme.line))
    return palette


def style_sheet(appearance: Appearance) -> str:
    """The style sheet of a window."""
    # The order matters: of two equally specific rules, the later one wins.
    sections = (
        _text_rules,
        _list_and_check_box_rules,
        _bar_and_menu_rules,
        _field_rules,
        _button_rules,
        _scroll_bar_rules,
        _tab_rules,
        _editor_rules,
    )
    return "".join(section(appearance) for section in sections)


def _tint(theme: Theme) -> str:
    return blend(theme.paper, theme.accent, _TINT_WEIGHT)


def _spacings(appearance: Appearance) -> tuple[int, int, int]:
    """A half, a quarter and a fifth of the text size, in whole pixels."""
    size = appearance.size
    return size // 2, size // 4, size // 5


def _text_rules(appearance: Appearance) -> str:
    theme = appearance.theme
    error_colour = appearance.readable(appearance.hue("red"))
    return f"""
        * {{ font-family: "{FONT_FAMILY}"; font-size: {appearance.size}px; color: {theme.ink}; }}
        *:disabled {{ color: {theme.line}; }}
        QLabel[muted="true"], QStatusBar {{ color: {theme.muted}; }}
        QLabel[problem="true"] {{ color: {error_colour}; background: {theme.paper}; }}
        #caption {{ background: {theme.panel}; border-top: 1px solid {theme.faint}; }}
        QLabel[heading="true"] {{ font-weight: bold; }}
    """


def _list_and_check_box_rules(appearance: Appearance) -> str:
    theme = appearance.theme
    _, _, fifth = _spacings(appearance)
    box_side = appearance.size - 3
    return f"""
        QListWidget::item {{ padding: {fifth}px; }}
        QListWidget::item:selected {{ background: {theme.accent}; color: {theme.paper}; }}
        QCheckBox::indicator {{
            width: {box_side}px; height: {box_side}px; background: {theme.paper};
            border: 2px solid {theme.line}; border-radius: {fifth}px;
        }}
        QCheckBox::indicator:checked {{ background: {theme.accent}; border-color: {theme.accent}; }}
        QCheckBox {{ outline: 0; }}
        QCheckBox:focus {{ background: {_tint(theme)}; }}
        QPlainTextEdit:focus, QListWidget:focus {{ border-color: {theme.accent}; }}
    """


def _bar_and_menu_rules(appearance: Appearance) -> str:
    theme = appearance.theme
    half, quarter, _ = _spacings(appearance)
    return f"""
        #paper {{ background: {theme.paper}; }}
        #notice {{
            background: {theme.warning}; border-left: {quarter}px solid {appearance.hue("orange")};
        }}
        QToolTip {{
            background: {theme.paper}; border: 1px solid {theme.line}; padding: {quarter}px;
        }}
        QToolBar {{
            background: {theme.panel}; border: 0; border-bottom: 1px solid {theme.faint};
            spacing: {half}px; padding: {quarter}px {half}px;
        }}
        QStatusBar::item {{ border: 0; }}
        QMenuBar {{ background: {theme.panel}; }}
        QMenu {{ background: {theme.paper}; border: 1px solid {theme.line}; padding: {quarter}px; }}
        QMenu::item {{ padding: {quarter}px {appearance.size}px {quarter}px {half}px; }}
        QMenu::item:selected, QMenuBar::item:selected {{ background: {_tint(theme)}; }}
    """


def _field_rules(appearance: Appearance) -> str:
    theme = appearance.theme
    half, quarter, fifth = _spacings(appearance)
    return f"""
        QLineEdit, QComboBox, QPushButton, QPlainTextEdit, QListWidget {{
            background: {theme.paper}; border: 1px solid {theme.line}; border-radius: {quarter}px;
        }}
        QLineEdit, QPlainTextEdit {{ placeholder-text-color: {theme.muted}; }}
        QLineEdit:disabled {{ background: transparent; border-color: {theme.faint}; }}
        QLineEdit {{ padding: {fifth // 2}px {fifth}px; }}
        QLineEdit[problem="true"] {{
            background: {theme.warning}; border-color: {appearance.hue("red")};
        }}
        QPushButton, QComboBox {{ padding: {fifth}px {half}px; outline: 0; }}
        QComboBox {{ combobox-popup: 0; }}
        RichComboBox::drop-down {{ border: 0; width: {appearance.size}px; }}
        QComboBox QAbstractItemView {{
            background: {theme.paper};
            selection-background-color: {theme.accent}; selection-color: {theme.paper};
        }}
    """


def _button_rules(appearance: Appearance) -> str:
    theme = appearance.theme
    _, _, fifth = _spacings(appearance)
    return f"""
        QPushButton::menu-indicator {{ width: 0; }}
        QPushButton:disabled, QComboBox:disabled {{ border-color: {theme.faint}; }}
        QPushButton:flat {{
            background: transparent; border-color: transparent; padding: {fifth}px;
        }}
        QPushButton[drops="true"]:flat {{ color: {theme.muted}; }}
        QPushButton[heading="true"] {{ text-align: left; font-weight: bold; }}
        QPushButton:hover, QComboBox:hover {{ background: {_tint(theme)}; }}
        QPushButton:checked:!flat {{ background: {_tint(theme)}; border-color: {theme.accent}; }}
        QPushButton[primary="true"] {{
            background: {theme.accent}; color: {theme.paper}; font-weight: bold;
            border-color: {theme.accent};
        }}
        QPushButton[primary="true"]:disabled {{
            background: {theme.panel}; color: {theme.muted}; border-color: {theme.faint};
        }}
        QPushButton:focus, QComboBox:focus, QLineEdit:focus {{ border: 2px solid {theme.accent}; }}
        QPushButton[primary="true"]:focus {{ border-color: {theme.ink}; }}
    """


def _scroll_bar_rules(appearance: Appearance) -> str:
    theme = appearance.theme
    half, quarter, fifth = _spacings(appearance)
    thickness = half + quarter
    return f"""
        QScrollArea {{ border: 0; }}
        QScrollBar {{ background: {theme.panel}; border: 0; }}
        QScrollBar:vertical {{ width: {thickness}px; }}
        QScrollBar:horizontal {{ height: {thickness}px; }}
        QScrollBar::handle {{
            background: {theme.line}; border-radius: {fifth}px; margin: 2px;
            min-height: {2 * appearance.size}px; min-width: {fifth}px;
        }}
        QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
        QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
    """


def _tab_rules(appearance: Appearance) -> str:
    theme = appearance.theme
    half, _, fifth = _spacings(appearance)
    return f"""
        QTabBar::tab {{
            background: transparent; color: {theme.muted}; padding: {fifth}px {half}px;
            border-bottom: {fifth}px solid {theme.faint};
        }}
        QTabBar::tab:selected {{ color: {theme.accent}; border-color: {theme.accent}; }}
        QTabBar::tab:focus, QTabBar::tab:hover {{ background: {_tint(theme)}; }}
    """


def _editor_rules(appearance: Appearance) -> str:
    theme = appearance.theme
    _, quarter, _ = _spacings(appearance)
    code_size = round(_CODE_SCALE * appearance.size)
    families = ", ".join(f'"{name}"' for name in CODE_FAMILIES)
    return f"""
        QPlainTextEdit[code="true"] {{ font-family: {families}; font-size: {code_size}px; }}
        #preview {{ border: 1px solid {theme.faint}; }}
        #messages {{
            background: {theme.paper}; border: 0; border-left: {quarter}px solid {theme.faint};
        }}
        #messages:focus {{ border-color: {theme.accent}; }}
        #messages[problem="true"] {{ border-color: {appearance.hue("red")}; }}
    """
