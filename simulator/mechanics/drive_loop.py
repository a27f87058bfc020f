"""The law of each drive element, and the compiled time loop over them.

Leapfrog steps, with dry friction as an impulse that is never larger than what stops the mass.
That makes sticking exact without locating events.
"""

import math
from typing import Any

from analysis.machine.train import Vector
from simulator.mechanics.compiled import compiled, inlined
from simulator.mechanics.tables import Tables

Row = Any


@inlined
def _clamp(value: float, low: float, high: float) -> float:
    return max(low, min(high, value))


@inlined
def _spring(link: Row, twist: float) -> float:
    size = abs(twist)
    if size <= link.a0:
        return float(link.k0 * twist)
    beyond = link.k1 * (min(size, link.a1) - link.a0) + link.k2 * max(0.0, size - link.a1)
    return math.copysign(link.k0 * link.a0 + beyond, twist)


@compiled
def twist_under(link: Row, load: float, beside: float) -> float:
    """The twist at which the spring, with a linear one of stiffness `beside`, carries `load`."""
    rest = abs(load) - (link.k0 + beside) * link.a0
    if rest <= 0:
        return float(load / (link.k0 + beside))
    last = rest - (link.k1 + beside) * (link.a1 - link.a0)
    size = link.a0 + rest / (link.k1 + beside) if last <= 0 else link.a1 + last / (link.k2 + beside)
    return math.copysign(size, load)


@compiled
def spring_energy_j(link: Row) -> float:
    size = abs(link.twist)
    first, second = min(size, link.a0), min(size, link.a1)
    ends = _spring(link, first), _spring(link, second), _spring(link, size)
    middle = (ends[0] + ends[1]) * (second - first)
    return float(ends[0] * first + middle + (ends[1] + ends[2]) * (size - second)) / 2


@inlined
def _deform(link: Row, travel: float, step_s: float) -> float:
    """Move a link's ends apart by `travel`, and set its load. Returns the work lost."""
    if link.open > 0:
        link.open -= abs(travel)
        return 0.0
    old, twist = link.twist, link.twist + travel
    if link.backlash > 0:
        # Nothing closes the play while the clutch beside it is open.
        if old != 0 or (link.high if travel > 0 else link.low) != 0:
            play = _clamp(link.play + twist, -link.backlash, 0.0)
            twist, link.play = twist + link.play - play, play
        if link.play > -link.backlash and link.play < 0:
            twist = 0.0
    elastic = _spring(link, twist)
    load = elastic + link.damping * (twist - old) / step_s
    if link.backlash > 0 and load * twist <= 0:  # flanks cannot pull
        load = 0.0
    if load > link.high or load < link.low:
        # The clutch slips by just enough for spring and dashpot to carry its capacity.
        load, viscous = _clamp(load, link.low, link.high), link.damping / step_s
        twist = twist_under(link, load + viscous * old, viscous)
        elastic = _spring(link, twist)
    link.twist, link.load = twist, _clamp(load, -link.most, link.most)
    lost = float(link.load * travel - elastic * (twist - old))
    if abs(load) > link.break_load:
        lost += spring_energy_j(link)
        link.open, link.twist, link.load = link.tooth - abs(twist), 0.0, 0.0
    return lost


@inlined
def _motor_torque(motor: Row, coil: Row, speed: float, step_s: float) -> float:
    if motor.cuts_out and speed <= 0:
        coil.target = coil.level = 0.0
    if motor.constant:
        return float(motor.start * coil.level)
    if coil.level == 0:  # the drive will pick the rotor up at whatever speed it has
        motor.field = speed
        return 0.0
    reach = motor.ramp_rad_s2 * step_s
    motor.field += _clamp(motor.wanted_field - motor.field, -reach, reach)
    lag = motor.field - speed
    if motor.breakdown == 0:
        return _clamp(motor.slope * lag, -motor.start * coil.level, motor.start * coil.level)
    away = motor.sharpness * (abs(lag) - motor.breakdown_lag) ** 2
    return float(coil.level * motor.breakdown * lag / (abs(lag) + away))


@inlined
def _capacity(clutch: Row, level: float, first_level: float, speed: float) -> float:
    first = clutch.first * first_level
    capacity = float(first + (clutch.capacity - first) * level)
    if clutch.span_squared > 0:
        share = (speed * speed - clutch.engage_squared) / clutch.span_squared
        capacity *= _clamp(share, 0.0, clutch.most_share)
    return capacity


@inlined
def _pin_slope(carriage: Row, path_m: float) -> float:
    """How far the pin moves along the guide for each metre of its path."""
    if carriage.radius_m == 0:
        return 1.0
    half_m = carriage.stroke_m + math.pi * carriage.radius_m
    along_m, sign = path_m % (2 * half_m), 1.0
    if along_m >= half_m:
        along_m, sign = along_m - half_m, -1.0
    return sign * math.cos(max(0.0, along_m - carriage.stroke_m) / carriage.radius_m)


@compiled
def end_squeeze_m(carriage: Row) -> float:
    """How far an end spring is pressed in, with the sign of its end."""
    ahead_m = max(0.0, carriage.place_m - carriage.stroke_m - carriage.gap_m)
    return float(ahead_m + min(0.0, carriage.place_m + carriage.gap_m))


@inlined
def _turn_mesh(mesh: Row, link: Row, worm: Row, wheel: Row, step_s: float) -> float:
    """Step a worm and its wheel as one body, and set the mesh's load. Returns the work lost."""
    old, new = worm.speed, 0.0
    for sign in (1.0, -1.0):
        ahead, behind = worm.net - sign * worm.forward, wheel.net - sign * wheel.forward
        excess = wheel.inertia * ahead - worm.inertia * behind
        factor = mesh.driving_factor if excess * sign > 0 else mesh.driven_factor
        load = excess / (worm.inertia + factor * wheel.inertia)
        free = old + step_s * (behind + load) / wheel.inertia
        if worm.mobility == 0:
            load, free = -behind, old
        if free * sign > 0:
            new = free
            break
    lost = (worm.forward + wheel.forward + (factor - 1) * load * sign) * abs(old + new) / 2
    if new == 0:
        # At rest the load is not determined. This is the least that holds both bodies still.
        push = worm.net + worm.inertia * old / step_s
        least = (push - _clamp(push, -worm.forward, worm.forward)) / mesh.driving_factor
        needed = -wheel.net - wheel.inertia * old / step_s
        load = _clamp(least, needed - wheel.forward, needed + wheel.forward)
        lost = (worm.net + wheel.net + (worm.inertia + wheel.inertia) * old / step_s) * old / 2
    worm.speed = wheel.speed = new
    link.load = load / link.down_factor
    return float(lost * step_s)


@compiled
def advance(
    tables: Tables, step_s: float, first: int, last: int, loads: Vector, moves: Vector
) -> None:
    """Fill the columns from `first` to before `last`, one a step. The rows of `moves` are the
    masses' speeds, then the carriages' places, then the roll's diameter."""
    coils, masses, links, motors, clutches, brakes, shifts, meshes, carriages, rolls, work_j = (
        tables
    )
    moving, supplied_j, lost_j = len(masses) - 1, 0.0, 0.0
    for step in range(first, last):
        for coil in coils:
            if coil.level != coil.target:
                ramp_s = coil.rise_s if coil.target > coil.level else coil.release_s
                reach = step_s / ramp_s if ramp_s > 0 else 1.0
                coil.level = _clamp(coil.target, coil.level - reach, coil.level + reach)
        for mass in masses:
            mass.net, mass.forward, mass.backward = 0.0, mass.resistance, mass.resistance

        for shift in shifts:
            ratio = shift.idle_ratio + (shift.ratio - shift.idle_ratio) * coils[shift.coil].level
            links[shift.link].up_factor = shift.up_share / ratio
        for clutch in clutches:
            link, level = links[clutch.link], coils[clutch.coil].level
            own_speed = link.up_factor * masses[link.up].speed
            link.high = _capacity(clutch, level, coils[clutch.first_coil].level, own_speed)
            link.low = -link.high if clutch.both_ways else 0.0
        for brake in brakes:
            mass, friction = masses[brake.mass], brake.capacity * coils[brake.coil].level
            mass.forward += friction
            mass.backward += friction
        for number, carriage in enumerate(carriages):
            link = links[carriage.link]
            mass = masses[link.down]
            gone_m = step_s * carriage.m_per_rad * masses[link.up].speed
            link.up_factor = carriage.m_per_rad * _pin_slope(carriage, carriage.path_m + gone_m / 2)
            carriage.path_m += gone_m
            carriage.place_m += step_s * mass.speed
            squeeze_m = end_squeeze_m(carriage)
            if squeeze_m != 0:
                rate_n_m = carriage.spring_n_m + carriage.fast_n_m * coils[carriage.coil].level
                mass.net -= rate_n_m * squeeze_m + math.copysign(carriage.preload_n, squeeze_m)
            moves[moving + number, step] = carriage.place_m
        for roll in rolls:
            link, fabric = links[roll.clutch], links[roll.fabric]
            grown_m = roll.radius_m + step_s * roll.growth_m_rad * masses[fabric.up].speed
            roll.radius_m = fabric.up_factor = min(grown_m, roll.full_radius_m)
            grip_n = roll.grip_n * (roll.full_radius_m / roll.radius_m if roll.cam else 1.0)
            link.high = grip_n * (roll.friction_radius_m or roll.radius_m)
            link.low = -link.high
            moves[-1, step] = 2 * roll.radius_m

        for link in links:
            if link.k0 > 0:
                up, down = masses[link.up], masses[link.down]
                rate = link.up_factor * up.speed - link.down_factor * down.speed
                lost_j += _deform(link, step_s * rate, step_s)
                push = link.up_factor * link.load
                up.net -= push
                down.net += link.down_factor * link.load
                if link.driving_loss or link.driven_loss:  # an elastic worm mesh
                    ahead, behind = max(push, 0.0), max(-push, 0.0)
                    up.forward += link.driving_loss * ahead + link.driven_loss * behind
                    up.backward += link.driving_loss * behind + link.driven_loss * ahead
        for motor in motors:
            rotor, stator, coil = masses[motor.mass], masses[motor.stator], coils[motor.coil]
            torque = _motor_torque(motor, coil, rotor.speed - stator.speed, step_s)
            rotor.net += torque
            stator.net -= torque
            rotor.forward += motor.drag * (1 - coil.level)
            rotor.backward += motor.drag * (1 - coil.level)
            supplied_j += step_s * torque * (rotor.speed - stator.speed)

        for mesh in meshes:
            link = links[mesh.link]
            lost_j += _turn_mesh(mesh, link, masses[link.up], masses[link.down], step_s)
        for number in range(moving):
            mass = masses[number]
            if not mass.meshed:
                gain = step_s * mass.mobility
                free = mass.speed + gain * mass.net
                held = _clamp(free, -gain * mass.backward, gain * mass.forward)
                lost_j += mass.inertia * held * (mass.speed + free - held) / 2
                mass.speed = free - held
            moves[number, step] = mass.speed
        for number in range(len(links)):
            loads[number, step] = links[number].load
    work_j[0] += supplied_j
    work_j[1] += lost_j
