"""The layout of a page of the manual. Qt's Markdown reader ignores style sheets."""

from collections.abc import Iterator

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QFont,
    QImage,
    QPainter,
    QPalette,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextLength,
    QTextTable,
    QTextTableCellFormat,
)

from malaria_desktop.files.catalogue import MANUAL
from malaria_desktop.gui.theme.style import CODE_FAMILIES

# Lengths, in text heights.
_ABOVE_HEADING = 1.3
_AROUND_PARAGRAPH = 0.6
_AROUND_LIST_ITEM = 0.2
_CELL_PADDING = 0.35
_CODE_SIZE = 0.87


def blocks_of(document: QTextDocument) -> Iterator[QTextBlock]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def style_page(document: QTextDocument, palette: QPalette, size: int) -> None:
    """Set the spacing, the code and the tables of a page whose text is `size` pixels high."""
    for block in blocks_of(document):
        _style_block(block, palette, size)
    code = QTextCharFormat()
    code.setBackground(palette.alternateBase())
    code.setFontFamilies(list(CODE_FAMILIES))
    code.setFontStyleHint(QFont.StyleHint.Monospace)
    code.setProperty(QTextFormat.Property.FontPixelSize, round(_CODE_SIZE * size))
    for selection, style in _fragments_of(document):
        if style.fontFixedPitch() or _is_code(selection.block()):
            selection.mergeCharFormat(code)
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            _style_table(frame, palette, size)


def fit_pictures(document: QTextDocument, palette: QPalette, width: int, ratio: float) -> None:
    """Shrink each picture to at most `width`, on a screen with `ratio` device pixels to one.

    They are scaled here because Qt, left to itself, drops pixels and so breaks up their text.
    """
    for selection, style in _fragments_of(document):
        if not style.isImageFormat():
            continue
        picture = style.toImageFormat()
        original = QImage(str(MANUAL / picture.name()))
        if original.isNull():
            continue
        pixels = round(ratio * min(width, original.width()))
        image = original.convertToFormat(QImage.Format.Format_RGB32)
        image = image.scaledToWidth(pixels, Qt.TransformationMode.SmoothTransformation)
        # An outline separates a picture's white from that of the page.
        with QPainter(image) as painter:
            painter.setPen(_line_colour(palette))
            painter.drawRect(image.rect().adjusted(0, 0, -1, -1))
        image.setDevicePixelRatio(ratio)
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(picture.name()), image)
        picture.setWidth(image.width() / ratio)
        picture.setHeight(image.height() / ratio)
        selection.setCharFormat(picture)


def _fragments_of(document: QTextDocument) -> list[tuple[QTextCursor, QTextCharFormat]]:
    """A selection of each stretch of text that has one format, with that format."""
    fragments = []
    for block in blocks_of(document):
        iterator = block.begin()
        while not iterator.atEnd():
            fragment = iterator.fragment()
            selection = QTextCursor(document)
            selection.setPosition(fragment.position())
            end = fragment.position() + fragment.length()
            selection.setPosition(end, QTextCursor.MoveMode.KeepAnchor)
            fragments.append((selection, fragment.charFormat()))
            iterator += 1
    return fragments


def _line_colour(palette: QPalette) -> QColor:
    """The theme's colour for outlines, which is also that of disabled text."""
    return palette.color(QPalette.ColorGroup.Disabled, QPalette.ColorRole.Text)


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(QTextFormat.Property.BlockCodeFence)


def _style_block(block: QTextBlock, palette: QPalette, size: int) -> None:
    cursor = QTextCursor(block)
    if cursor.currentTable():
        return
    style = block.blockFormat()
    above = below = _AROUND_LIST_ITEM if block.textList() else _AROUND_PARAGRAPH
    if _is_code(block):
        # Each line of code is a block of its own.
        above = 0 if _is_code(block.previous()) else above
        below = 0 if _is_code(block.next()) else below
        style.setBackground(palette.alternateBase())
        style.setNonBreakableLines(False)
    elif style.headingLevel() > 1:
        above = _ABOVE_HEADING
    style.setTopMargin(above * size)
    style.setBottomMargin(below * size)
    cursor.setBlockFormat(style)


def _style_table(table: QTextTable, palette: QPalette, size: int) -> None:
    """Give a table the page's width, a shaded header, and a line under each row."""
    style = table.format()
    style.setBorder(0)
    style.setBorderCollapse(True)
    style.setCellSpacing(0)
    style.setCellPadding(_CELL_PADDING * size)
    style.setTopMargin(_AROUND_PARAGRAPH * size)
    style.setBottomMargin(_AROUND_PARAGRAPH * size)
    style.setWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
    table.setFormat(style)
    for row in range(table.rows()):
        for column in range(table.columns()):
            cell_style = QTextTableCellFormat()
            cell_style.setBottomBorder(1)
            cell_style.setBottomBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
            cell_style.setBottomBorderBrush(_line_colour(palette))
            if row == 0:
                cell_style.setBackground(palette.alternateBase())
            table.cellAt(row, column).setFormat(cell_style)
