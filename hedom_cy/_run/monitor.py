"""Keeps the record of a run, and passes it to the callback."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from hedom_cy._core.budget import Budget, Watch
from hedom_cy._core.run import Run, Trust
from hedom_cy._problem.residual import Residual
from hedom_cy._result import Point, Stage
from hedom_cy._run.effort import Effort, whole_budget

if TYPE_CHECKING:
    from hedom_cy._progress import Progress

CALLBACK_SECONDS = 0.2
# History keeps one point for each such share of the time so far, so it stays short in a long run.
HISTORY_RESOLUTION = 0.01


class Monitor:
    def __init__(
        self,
        started: float,
        callback: Callable[[Progress], object] | None,
        is_signalled: Callable[[], bool],
    ) -> None:
        self._started, self._callback, self._is_signalled = started, callback, is_signalled
        self._next_callback = 0.0
        self._phase = "build"
        self._point_opened = 0.0
        self.seeks_most = False  # a higher cost is better
        self._residual: Residual | None = None
        self._run: Run | None = None
        self.stages: list[Stage] = []
        self.history: list[Point] = []
        self.stop_reason: str | None = None
        self.budget, self.trust = Budget(), Trust()

    def start(self, effort: Effort) -> Budget:
        self.budget = whole_budget(effort, self.elapsed(), Watch(self._observe))
        return self.budget

    def follow(self, residual: Residual, run: Run) -> None:
        self._residual, self._run, self.history, self.stages = residual, run, [], []

    def close(self) -> None:
        """The watch leads back here, so the run's arrays would not be freed at once."""
        self._residual = self._run = self._callback = None

    def _score(self, point: Point) -> float:
        cost = -point["cost"] if self.seeks_most else point["cost"]
        return -point["covered"] if "covered" in point else point.get("distance", cost)

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def on_answer(self, size: int, cost: float) -> None:
        assert self._residual is not None
        self._record(self._residual.fixed_size + size, self._residual.full_cost(cost))
        self._observe()

    def on_own_answer(self, size: int, cost: float, distance: float | None = None) -> None:
        """For a question that follows no run."""
        self._record(size, cost, distance)
        self._observe()

    def on_note(self, phase: str, size: int = 0, cost: float = 0) -> None:
        """For a run that has no one best answer to tell of."""
        self._phase, self.history = phase, [Point(elapsed=self.elapsed(), size=size, cost=cost)]
        self._observe()

    def record_answer(self, size: int, cost: float, covered: float | None) -> None:
        """Rounding, or free vertices, can have left the last estimates a little off."""
        point = Point(elapsed=self.elapsed(), size=size, cost=cost)
        if covered is not None:
            point["covered"] = covered
        while self.history and self._score(self.history[-1]) <= self._score(point):
            point["elapsed"] = self.history.pop()["elapsed"]
        self.history.append(point)

    def _record(self, size: int, cost: float, distance: float | None = None) -> None:
        now, history = self.elapsed(), self.history
        point = Point(elapsed=now, size=size, cost=cost)
        if self._run is not None and self._run.covered is not None:
            point["covered"] = self._run.covered
        if distance is not None:
            point["distance"] = distance
        if history and self._score(point) >= self._score(history[-1]):
            return
        if len(history) > 1 and now - self._point_opened < HISTORY_RESOLUTION * now:
            history.pop()
        else:
            self._point_opened = now
        history.append(point)

    def on_stage(self, name: str) -> None:
        if self.history and name != self._phase:
            best = self.history[-1]
            self.stages.append(
                Stage(
                    name=self._phase, elapsed=self.elapsed(), size=best["size"], cost=best["cost"]
                )
            )
        self._phase = name

    def _observe(self) -> None:
        if self._is_signalled():
            self._stop("signal")
        now = self.elapsed()
        if self._callback is None or not self.history or now < self._next_callback:
            return
        from hedom_cy._progress import Progress  # off the start-up path of a piped run

        residual, run = self._residual, self._run
        self._next_callback = now + CALLBACK_SECONDS
        progress = Progress(
            phase=self._phase,
            size=self.history[-1]["size"],
            cost=self.history[-1]["cost"],
            lower_bound=residual.full_bound(run.lower_bound) if residual and run else 0,
            distance=self.history[-1].get("distance"),
            covered=self.history[-1].get("covered"),
            elapsed=now,
            time_left=self.budget.seconds_left(),
        )
        if self._callback(progress):
            self._stop("callback")

    def _stop(self, reason: str) -> None:
        self.stop_reason = self.stop_reason or reason
        self.budget.watch.stopped = True
        self._callback = None
