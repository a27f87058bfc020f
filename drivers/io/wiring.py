"""Which name is on which terminal of a module."""

from collections.abc import Mapping, Set

from drivers.interfaces import DeviceError

_MOST_TERMINALS = 64


class Wiring:
    def __init__(self, kind: str, terminals: Mapping[str, int], inverted: Set[str]) -> None:
        """`terminals` count from 1, as on the module's label."""
        if not terminals:
            raise ValueError(f"name at least one {kind}")
        users: dict[int, str] = {}
        for name, terminal in terminals.items():
            if not 1 <= terminal <= _MOST_TERMINALS:
                raise ValueError(f"{name}: {kind} {terminal} is outside 1 to {_MOST_TERMINALS}")
            if users.setdefault(terminal, name) != name:
                raise ValueError(f"{users[terminal]} and {name} are both on {kind} {terminal}")
        if strays := sorted(set(inverted) - set(terminals)):
            raise ValueError(f"{', '.join(strays)}: inverted, but on no {kind}")
        self.addresses = {name: terminal - 1 for name, terminal in terminals.items()}
        self.span = max(terminals.values())
        self._kind, self._inverted = kind, frozenset(inverted)

    def flip(self, name: str, level: float) -> float:
        """Turns a level into the terminal's share of full output, and back."""
        return 1.0 - level if name in self._inverted else float(level)

    def frames(self, levels: Mapping[str, float]) -> list[list[str]]:
        """The names grouped into writes: all in one if they are neighbours.

        Otherwise the lowest level goes first, so that clutch and brake never overlap.
        """
        if strays := sorted(set(levels) - set(self.addresses)):
            raise DeviceError(f"{', '.join(strays)} is wired to no {self._kind}")
        names = sorted(levels, key=self.addresses.__getitem__)
        if names and self.addresses[names[-1]] - self.addresses[names[0]] == len(names) - 1:
            return [names]
        return [[name] for name in sorted(names, key=levels.__getitem__)]
