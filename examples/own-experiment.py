"""An experiment to copy from: how long does the machine coast once the motor is off?"""

from analysis import Reading
from rig import Demands, Evaluator, Experiment, Settings


class CoastSettings(Settings):
    speed_m_s: float = 1.1

    def demands(self):
        return Demands((self.speed_m_s,), clutch_delay_s=0)


def coast(rig, settings):
    rig.run_up(settings.speed_m_s)
    rig.wait(0.5)
    with rig.window("coast"):
        rig.stop_motor()
        rig.wait_for_rest()


def evaluate(runs, findings):
    for run in runs:
        for window in run.windows("coast"):
            motor = run.channel("motor_on", window)
            speed = run.channel("knitting_speed", window)
            off_s = motor.times_s()[motor.values > 0.5][-1]
            rest_s = speed.times_s()[speed.values > 0.01 * window.speed_rad_s][-1]
            reading = Reading(
                case=run.manifest.case,
                key="coasting_time_s",
                of=None,
                label="coasting time",
                unit="s",
                value=float(rest_s - off_s),
                uncertainty=None,
            )
            findings.readings.append(reading)


EXPERIMENT = Experiment(CoastSettings, coast, evaluator=Evaluator(evaluate, ("coasting_time_s",)))
