"""A run's predicted time histories, to draw over its channels."""

from dataclasses import replace

from analysis.compare.transient import FROM_REST, predicted_curves, recorded_event
from analysis.machine.scenario import Replay
from analysis.records import Channel
from analysis.runs import Run


def predicted_channels(run: Run, replay: Replay | None = None) -> list[Channel]:
    """One for each gauge and the machine's speed in each start or stop, under the name of its
    channel. The group says "theory" or "simulated"."""
    found = []
    for name in FROM_REST:
        for window in run.windows(name):
            event = recorded_event(run, window, replay)
            curves = predicted_curves(event, event.machine)
            pairs = [(event.loads[part], curve) for part, curve in curves.loads.items()]
            method = "theory" if event.by_theory else "simulated"
            found += [
                replace(curve, name=gauge.spec.name, unit=gauge.spec.unit, group=method)
                for gauge, curve in (*pairs, (event.speed, curves.speed))
            ]
    return found
