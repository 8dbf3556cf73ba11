"""The plot of what the plant can reach, and the offer of the nearest demand that it can meet."""

from dataclasses import replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from chped_gui.equipment.demand import Demand
from chped_gui.model.geometry import Corner
from chped_gui.ui.dispatch.reach_plot import ReachPlot
from chped_gui.ui.dispatch.reaching import Reaching
from chped_gui.ui.dispatch.solving import Solving
from chped_gui.ui.widgets.labels import Notice
from chped_gui.ui.widgets.layouts import column


class ReachPanel(QWidget):
    """The plot of the demands that the plant can meet. It works only while it is in view."""

    def __init__(self, reaching: Reaching) -> None:
        super().__init__()
        self._reaching, self._document = reaching, reaching.document
        self.plot = ReachPlot()
        self.setLayout(column(self.plot))
        self.plot.dragged.connect(self._move_demand)
        reaching.changed.connect(self._follow)
        self._document.changed.connect(self._follow)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        if not self.isVisible():
            return
        self._reaching.request()
        case, latest, current = self._document.case, self._reaching.latest, self._reaching.current
        if (obstacle := self._reaching.obstacle) or latest is None:
            self.plot.show_reach(None, case.demand, None)
            self.plot.show_note(obstacle or "Working it out…")
        else:
            self.plot.show_note("")
            self.plot.show_reach(
                latest.area, case.demand, current.nearest if current and current.is_outside else None
            )

    def _move_demand(self, handle: int, corner: Corner, gesture: object) -> None:
        case = replace(self._document.case, demand=Demand(power=corner.p, heat=corner.h))
        self._document.edit("Move demand", case, gesture)


class NearestNotice(Notice):
    def __init__(self, solving: Solving, reaching: Reaching) -> None:
        super().__init__()
        self._solving, self._reaching = solving, reaching
        solving.changed.connect(self._follow)
        reaching.changed.connect(self._follow)

    def _follow(self) -> None:
        answer = self._solving.current
        if answer is not None and answer.result.status == "infeasible":
            self._reaching.request()
        reached = self._reaching.current
        if reached is None or not reached.is_outside or (answer and answer.result.evaluation):
            self.clear()
        else:
            self.say(
                reached.shortfall(), "warning", ("Use this demand", self._use) if reached.nearest else None
            )

    def _use(self) -> None:
        self._reaching.use_nearest()
        if not self._solving.is_running:
            self._solving.run_exact()
