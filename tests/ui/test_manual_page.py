from chped_gui.ui.shell import manual


def test_a_page_is_laid_out_no_more_often_for_a_longer_table(qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(manual, "manual_folder", lambda: tmp_path)

    def layouts(rows):
        (tmp_path / "page.md").write_text("# Fields\n\n| Key | Meaning |\n|---|---|\n" + "| a | b |\n" * rows)
        page, changes = manual.Page(), []
        qtbot.addWidget(page)
        page.show()
        page.document().documentLayout().update.connect(lambda *_: changes.append(1))
        page.show_page("page.md")
        return len(changes)

    assert 0 < layouts(80) <= layouts(40)  # Both need a scroll bar, which costs a layout.
