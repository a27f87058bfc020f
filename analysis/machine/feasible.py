"""Whether a machine can start, run and stop at all. Each refusal is an InputError."""

from analysis.errors import InputError
from analysis.machine.elements import Friction
from analysis.machine.layout import Joint, reached
from analysis.machine.train import Train


def check_can_start(train: Train) -> None:
    if train.start_torque_nm <= train.running_load_nm * (1 + 1e-9):
        raise InputError(
            f"machine {train.name!r} cannot start: motor.start_torque_nm "
            f"({train.start_torque_nm:g}) must exceed the total resistance "
            f"({train.running_load_nm:g} N·m)"
        )
    check_can_run(train)


def check_can_run(train: Train) -> None:
    carrying = train.layout.carrying
    for joint, load_nm in zip(train.layout.joints, train.running_torque_nm.tolist(), strict=True):
        limits_nm = {
            f"link.{joint.link.name}.{key}": getattr(joint.link, key)
            for key in ("shear_nm", "ratchet_nm")
        }
        # In a loop, what one clutch cannot carry may go the other way round.
        others = [other for other in carrying if other is not joint]
        if joint.friction and joint.down not in reached([joint.up or ""], others):
            key, capacity_nm = _running_capacity_nm(train, joint, joint.friction)
            limits_nm[key] = capacity_nm
        for key, limit_nm in limits_nm.items():
            if limit_nm is not None and limit_nm <= abs(load_nm) * (1 + 1e-9):
                raise InputError(
                    f"machine {train.name!r} cannot run: {key} ({limit_nm:g}) must exceed the "
                    f"load behind it ({abs(load_nm):g} N·m)"
                )
    if takeup := train.machine.takeup:
        own_rad_s = train.machine.speed_rad_s * train.layout.share[takeup.mass]
        most = own_rad_s * takeup.core_diameter_m / (2 * takeup.fabric_speed_m_s)
        if takeup.ratio >= most:
            raise InputError(
                f"machine {train.name!r}: the bare core would wind more slowly than the fabric "
                f"comes; takeup.ratio must be below {most:.4g}"
            )


def check_can_stop(train: Train) -> None:
    if not train.resisting[train.driven].any():
        raise InputError(
            f"machine {train.name!r} would never stop: give a driven mass a resistance_nm, "
            "or add a [brake]"
        )
    check_no_jam(train)


def check_no_jam(train: Train) -> None:
    joints = train.layout.carrying
    worms = [joint for joint in joints if joint.link.is_worm]
    solid = [j for j in joints if j not in worms and not (j.friction or j.link.freewheel)]
    pushing = [joint for joint in joints if joint not in worms]
    for worm in worms:
        wheel_side = reached([worm.down or ""], [j for j in pushing if not j.link.freewheel])
        worm_side = reached([j.up or "" for j in worms if j.down in wheel_side], solid)
        if worm.link.stiffness_nm_rad is None:
            _check_worm(train, worm, {worm.up or ""}, {worm.down or ""})
        if not worm.link.freewheel:
            _check_worm(train, worm, worm_side, wheel_side)


def _check_worm(train: Train, worm: Joint, worm_side: set[str], wheel_side: set[str]) -> None:
    inertia = dict(zip(train.mass_names, train.inertia_kg_m2.tolist(), strict=True))
    ahead, behind = (sum(inertia[name] for name in side) for side in (worm_side, wheel_side))
    if ahead <= (worm.link.worm_locking_factor or 0.0) * behind:
        raise InputError(
            f"machine {train.name!r}: the worm {worm.link.name!r} jams in a stop, and its load "
            f"grows without bound; worm_locking_factor must be below {ahead / behind:.3g}, the "
            "inertia on the worm's side over that on the wheel's, or add a flywheel or a freewheel"
        )


def _running_capacity_nm(train: Train, joint: Joint, friction: Friction) -> tuple[str, float]:
    table = f"friction.{friction.name}" if friction in train.machine.friction else friction.name
    if friction.at_rad_s is None:
        key = "the grip of " + table if friction.law == "belt" else f"{table}.capacity_nm"
        return key, friction.full_nm
    own_rad_s = train.machine.speed_rad_s * abs(joint.up_factor)
    engage = (friction.engage_rad_s or 0.0) ** 2
    share = max(0.0, own_rad_s**2 - engage) / (friction.at_rad_s**2 - engage)
    share = min(share, 1.0) if friction.law == "saturating" else share
    return f"the capacity of {table} at the working speed", share * friction.full_nm
