import pytest
from PySide6.QtGui import QColor, QPalette

from chped_gui.ui.shell import manual


def test_a_page_is_laid_out_no_more_often_for_a_longer_table(qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(manual, "manual_folder", lambda: tmp_path)

    def layouts(rows):
        (tmp_path / "page.md").write_text("# Fields\n\n| Key | Meaning |\n|---|---|\n" + "| a | b |\n" * rows)
        page, changes = manual.ManualPage(), []
        qtbot.addWidget(page)
        page.show()
        page.document().documentLayout().update.connect(lambda *_: changes.append(1))
        page.show_page("page.md")
        return len(changes)

    assert 0 < layouts(80) <= layouts(40)  # Both need a scroll bar, which costs a layout.


@pytest.mark.parametrize("name", ["formats.md", "commands.md"])
def test_no_text_of_a_long_page_is_left_out_when_it_opens_is_resized_or_changes_colour(qtbot, name):
    page = manual.ManualPage()
    qtbot.addWidget(page)
    page.resize(800, 660)
    page.show()
    for change in (
        lambda: page.show_page(name),
        lambda: page.resize(700, 600),
        lambda: page.setPalette(QPalette(QColor("black"))),
    ):
        change()
        qtbot.wait(1)
        document = page.document()
        document.size()
        blocks = map(document.findBlockByNumber, range(document.blockCount()))
        assert [block.text() for block in blocks if block.text() and not block.layout().lineCount()] == []
