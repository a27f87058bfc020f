"""A table of readings with no time base."""

import unicodedata
from dataclasses import dataclass

from analysis.errors import InputError
from analysis.records import Channel


@dataclass(frozen=True, eq=False)
class Table:
    """The numeric columns, all of one length, with NaN for an empty cell."""

    source: str
    columns: tuple[Channel, ...]
    warnings: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()

    def column(self, name: str) -> Channel:
        """The column with this name or full title. Case matters only where it tells two apart."""
        titles = self.titles or tuple(column.name for column in self.columns)
        for fold in (str, _folded):
            for labels in (titles, [column.name for column in self.columns]):
                found = [i for i, label in enumerate(labels) if fold(label) == fold(name)]
                if len(found) == 1:
                    return self.columns[found[0]]
                if found:
                    choices = ", ".join(repr(titles[index]) for index in found)
                    raise InputError(f"{self.source}: {name!r} may mean any of {choices}")
        names = ", ".join(repr(column.name) for column in self.columns)
        problem = f"{self.source}: no column of numbers is named {name!r}; there are {names}"
        raise InputError("; ".join([problem, *self.warnings[:3]]))


def _folded(label: str) -> str:
    return "".join(unicodedata.normalize("NFKC", label).casefold().split())
