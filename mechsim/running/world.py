"""One run's copy of a lowered model: its settings, its outputs, and more room when the kernel asks for it."""

import math
import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechsim.errors import ModelError, shown, suggestion
from mechsim.kernel import codes
from mechsim.kernel.entry import kernel
from mechsim.kernel.memory import TABLES
from mechsim.lowering import Lowered
from mechsim.lowering.assemble import room_for
from mechsim.model import Run
from mechsim.model.limits import MAX_SAMPLED_VALUES, MAX_SAMPLES
from mechsim.model.pairing import matches
from mechsim.running.listener import LISTENER

_DEFAULT_VALUES = 10_000_000  # a large model is sampled less often, unless the user says how often
_CUSTOM_STEPS = 1000  # a Python force may hold a pulse that the error control cannot foresee


class World:
    def __init__(self, lowered: Lowered, run: Run, until: float, start_time: float) -> None:
        self.lowered = lowered
        self.memory = lowered.memory.copy()
        self.notices = list(lowered.notices)
        self.start_time = start_time
        self.misfits: list[tuple[list[int], str]] = []
        duration = (until - self.start_time) or 1.0
        head = self.memory.head
        head["time"], head["until"], head["duration"] = self.start_time, until, duration
        head["tolerance"], head["step"] = run.tolerance, 1e-2 * duration
        head["fixed_step"] = run.step if run.method == "moreau" else 0.0
        head["max_step"] = run.max_step or min(
            lowered.max_step, duration / _CUSTOM_STEPS if head["custom"] else math.inf
        )
        head["speed"] = head["idle_speed"] = speed = head["extent"] / max(duration, 1.0)
        head["energy"] = lowered.least_mass * speed**2
        head["keep_log"] = run.record_events
        self._plan_samples(run, until - self.start_time)
        self.memory.attach("log", np.empty(64, TABLES["log"]))
        self.memory.attach("joint_log", np.empty(64, TABLES["joint_log"]))

    def _plan_samples(self, run: Run, duration: float) -> None:
        self.signals = self.lowered.signals
        chosen = self.lowered.every_signal
        if run.record != ("*",):
            for pattern in run.record:
                if not any(matches(pattern, name) for name in self.signals):
                    raise ModelError(
                        f"run.record: no signal fits {shown(pattern)}; {suggestion(pattern, self.signals)}"
                    )
            self.signals = {n: s for n, s in self.signals.items() if any(matches(pattern, n) for pattern in run.record)}
            chosen = np.array([index for index, _ in self.signals.values()], np.int64)
        count = run.samples if duration else min(run.samples, 1)
        if run.sample_interval:
            count = int(duration / run.sample_interval + 1e-6) + 1
        elif count * len(chosen) > _DEFAULT_VALUES and "samples" not in run.model_fields_set:
            count = max(_DEFAULT_VALUES // len(chosen), 2)
            self.notices.append(f"The model is large, so only {count} samples are kept; set run.samples or run.record.")
        if count > MAX_SAMPLES + 1 or count * len(chosen) > MAX_SAMPLED_VALUES:
            raise ModelError(
                f"run.samples: {count:,} samples of {len(chosen):,} signals are past the limit of "
                f"{MAX_SAMPLED_VALUES:,} values; sample less often, or choose fewer signals with run.record"
            )
        head = self.memory.head
        head["sample_start"], head["sample_total"] = self.start_time, count
        head["sample_interval"] = run.sample_interval or duration / max(count - 1, 1) or 1.0
        self.memory.attach("chosen", chosen)
        self.memory.attach("samples", np.empty((count, len(chosen))))

    @property
    def head(self) -> Any:
        return self.memory.head

    @property
    def motion(self) -> NDArray[np.float64]:
        """The present state, as a view: a row for each body, with its pose and then its velocity."""
        states: NDArray[np.float64] = self.memory["states"]
        return states[: 6 * len(self.lowered.bodies)].reshape(-1, 6)

    def _call(self, task: int) -> int:
        listens = threading.current_thread() is threading.main_thread()
        self.head["listener"] = LISTENER.address if listens else 0
        if not listens:
            return kernel()(self.memory.address, task)
        outer, LISTENER.memory = LISTENER.memory, self.memory
        try:
            outcome = kernel()(self.memory.address, task)
        finally:
            error, LISTENER.error, LISTENER.memory = LISTENER.error, None, outer
        if error is not None:
            raise error
        return outcome

    def perform(self, task: int) -> int:
        labour = 0
        while (outcome := self._call(task)) == codes.NEED_SPACE:
            self._grow()
            labour += self.head["labour"]
            if labour > codes.LABOUR and task in (codes.EVENTS, codes.STEPPING):
                return codes.GOING
        return outcome

    def make_room(self, pairs: int) -> None:
        if pairs > len(self.memory["pairs"]):
            self.head["need_pairs"] = pairs
            self._grow()

    def _crowded(self) -> ModelError:
        rules = self.memory["pairs"]["rule"][self.head["joint_pairs"] : -1]
        return ModelError(
            f"{self.lowered.rules[np.bincount(rules).argmax()].key}: at t = {self.head['time']:.9g} s over "
            f"{codes.MOST_PAIRS:,} pairs of edges and circles lie within reach of each other; "
            "use fewer shapes or copies, or join those that lie on each other into one polygon"
        )

    def _grow(self) -> None:
        memory, head = self.memory, self.head
        needs = {name: int(head["need_" + name]) for name in ("pairs", "slots", "pool", "matrix", "log")}
        for name in needs:
            head["need_" + name] = 0
        if needs["pairs"] > codes.MOST_PAIRS + 8 * len(memory["pieces"]):
            raise self._crowded()
        if needs["log"]:
            for name, need in (("log", needs["log"]), ("joint_log", len(memory["joints"]))):
                log, wanted = memory[name], int(head[name + "_count"]) + need
                if wanted > len(log):
                    log.resize(wanted + min(4 * wanted, max(wanted // 8, 4096)), refcheck=False)  # in place, mostly
                    memory.attach(name, log)
            return
        lengths = {name: len(memory[name]) for name in needs}
        lengths = {name: length if needs[name] <= length else needs[name] * 3 // 2 for name, length in lengths.items()}
        rows = room_for(int(head["joint_rows"]) + len(memory["joints"]), lengths["pairs"], lengths["slots"])
        self.memory = memory.grown({**rows, "pool": lengths["pool"], "matrix": lengths["matrix"]})
