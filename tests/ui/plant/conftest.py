import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QCheckBox, QComboBox, QPlainTextEdit

from chped_gui.files.case.examples import load_example
from chped_gui.ui.document import Document
from chped_gui.ui.editors.faults import fault_message
from chped_gui.ui.plant.view import PlantView
from chped_gui.ui.widgets.messages import Message
from chped_gui.ui.writer import Writer
from tests.ui.driver import LEFT, PLAIN


class Engineer:
    """What a user does on the Plant tab. Items go by their titles, and fields by their labels."""

    def __init__(self, view, qtbot):
        self.view, self.qtbot, self.document, self.form = view, qtbot, view.document, view.form
        self.said = []
        self.actions = 0
        """Clicks and typed fields. Each row of a table counts as a field."""
        self.document.refused.connect(self.said.append)
        self.document.noted.connect(self.said.append)

    @property
    def case(self):
        return self.document.case

    @property
    def labels(self):
        return [control.info.label for control in self.form.controls.values()]

    @property
    def message(self):
        """What the window's message line would say."""
        if findings := self.document.findings:
            return fault_message(findings, self.view.go_to)
        return next(iter(self.view.messages()), Message(""))

    def card(self, title):
        return next(card for card in self.view.diagram.cards if card.title == title)

    def click(self, title):
        diagram, path = self.view.diagram, self.card(title).path
        self.view.tabs.setCurrentWidget(diagram)
        QApplication.processEvents()
        diagram.show_card(path)
        self.actions += 1
        QTest.mouseClick(diagram.viewport(), LEFT, PLAIN, diagram.area_of(path).center().toPoint())

    def press(self, keys):
        QTest.keySequence(QApplication.focusWidget(), QKeySequence(keys))

    def control(self, label):
        return next(
            control for control in self.form.controls.values() if control.info.label.startswith(label)
        )

    def fill(self, answers):
        for label, answer in answers.items():
            control = self.control(label)
            self.actions += 1
            _answer(control, answer)
            if not isinstance(control, QCheckBox | QComboBox):
                QTest.keyClick(control, Qt.Key.Key_Return)

    def choose(self, text):
        self.actions += 2
        next(action for action in self.view.add_menu.actions() if action.text().rstrip("…") == text).trigger()

    def ask(self, template, answers):
        self.choose(template)
        dialog = QApplication.activeModalWidget()
        controls = {control.accessibleName(): control for control in dialog.controls.values()}
        for label, answer in answers.items():
            assert controls[label].isVisible()
            self.actions += len(str(answer).splitlines())
            _answer(controls[label], answer)
        return dialog

    def add(self, template, answers):
        dialog = self.ask(template, answers)
        QTest.mouseClick(dialog.add_button, LEFT)
        self.actions += 1
        assert not dialog.isVisible(), dialog.message.text()
        self.view.window().activateWindow()
        self.qtbot.waitUntil(self.view.isActiveWindow)


def _answer(control, answer):
    if isinstance(control, QCheckBox):
        if control.isChecked() != answer:
            control.click()
    elif isinstance(control, QComboBox) and not control.isEditable():
        control.setCurrentIndex([control.itemText(k) for k in range(control.count())].index(answer))
        control.activated.emit(control.currentIndex())
    elif isinstance(control, QPlainTextEdit):
        control.setPlainText(answer)
    else:
        box = control.lineEdit() if isinstance(control, QComboBox) else control
        box.setFocus()
        box.clear()
        box.insert(answer)


@pytest.fixture
def open_plant(qtbot):
    """The tab by itself, on an example or a case."""
    views = []

    def launch(case):
        document = Document(load_example(case) if isinstance(case, str) else case)
        view = PlantView(document, Writer(document))
        document.setParent(view)
        views.append(view)
        view.resize(1366, 670)
        with qtbot.waitActive(view):
            view.show()
            view.activateWindow()
        return Engineer(view, qtbot)

    yield launch
    for view in views:
        view.shutdown()
        view.close()


@pytest.fixture
def town(open_plant):
    return open_plant("engine-town")


@pytest.fixture
def newcomer(user, qtbot):
    """In the main window, after "Enter my plant"."""
    user.click(user.window.first_steps.own_button)
    return Engineer(user.window.plant, qtbot)
