"""Runs the event-driven method, and hands over to time-stepping where that cannot go on."""

from collections.abc import Callable

from mechsim.kernel import codes
from mechsim.model import Run
from mechsim.running.messages import CROSSED
from mechsim.running.world import World

# Crossings by time-stepping are measured in the time that the fastest body has needed to cover the model's size.
_FIRST_CROSSING, _LONGEST_CROSSING, _LONGEST_STEP = 1e-5, 0.2, 1e-4
_SHORTEST_UNIT = 1e-4  # of the run's length
_CROSSING_STEPS = 200
_AT_ONCE = 600  # steps


class Crossings:
    def __init__(self, world: World, run: Run) -> None:
        self.stretches: list[tuple[int, float, float]] = []  # the reason, start and end of each
        self._world, self._run, self._until = world, run, float(world.head["until"])
        self._crossed_at = 0

    def _cross(self, reason: int, carry_out: Callable[[int], int]) -> int:
        """Get past trouble by time-stepping. Trouble that returns at once is given a longer stretch."""
        head = self._world.head
        start, duration = float(head["time"]), float(head["duration"])
        # The floor keeps a runaway speed, as of an elastic ball in a press, from making the crossings endless too.
        unit = min(max(float(head["extent"] / head["speed"]), _SHORTEST_UNIT * duration), duration)
        span = max(_FIRST_CROSSING * unit, 1e-11 * start)
        longest = _LONGEST_STEP * unit
        if reason == codes.PILE_UP:  # what the springs and films allowed before still holds
            longest = min(longest, max(0.1 * head["step"], span / _CROSSING_STEPS))
        if self.stretches and head["steps"] - self._crossed_at < _AT_ONCE:
            _, before, after = self.stretches[-1]
            if start - after < 0.05 * unit:
                span = max(span, min(4 * (after - before), _LONGEST_CROSSING * unit))
        end = min(start + span, self._until)
        head["until"], head["fixed_step"] = end, min(span / _CROSSING_STEPS, longest, self._run.step or longest)
        outcome = carry_out(codes.STEPPING)
        head = self._world.head
        head["until"], head["step"], head["trigger"] = self._until, max(head["step"], span), -1
        head["piled"], head["piled_events"], head["pile_time"] = 0, 0, head["time"]
        self._crossed_at = int(head["steps"])
        if outcome == codes.DONE:
            self.stretches.append((reason, start, end))
        return outcome

    def advance(self, carry_out: Callable[[int], int]) -> int:
        while (outcome := carry_out(codes.EVENTS)) in CROSSED:
            if not self._world.lowered.rules:
                break  # without contacts, a smaller scheme would only hide a force that has blown up
            outcome = self._cross(outcome, carry_out)
            if outcome != codes.DONE or self._world.head["time"] >= self._until:
                break
        return outcome
