"""Trains that are solved together, and what has been proven about them on the way."""

from dataclasses import dataclass
from typing import NamedTuple

from .formulation import Formulation


class Part(NamedTuple):
    """Trains whose knock-on is proven to be at least `bound`. That still holds in any group that grows from them."""

    bound: int
    trains: list[int]
    parts: tuple["Part", ...] = ()  # those from which it grew, if it is not one train

    def knock_on(self, model: Formulation) -> int:
        """A variable for it. Its bound tells the solver at once how little is left for the other parts."""
        terms = [(1, part.knock_on(model)) for part in self.parts] or model.knock_on(self.trains)
        return model.program.total(("knock_on",), terms, least=self.bound)


@dataclass(eq=False)
class Group:
    """Trains that the constraints so far link."""

    others: dict[int, int]  # for each train, a lower bound on the knock-on of the rest
    parts: tuple[Part, ...]
    bound: int = 0  # on the group's share of the objective at hand
    solved: bool = True

    @classmethod
    def of(cls, train: int) -> "Group":
        return cls({train: 0}, (Part(0, [train]),))

    @property
    def trains(self) -> list[int]:
        return sorted(self.others)

    def absorb(self, other: "Group") -> None:
        self.others = {t: rest + other.bound for t, rest in self.others.items()}
        self.others |= {t: rest + self.bound for t, rest in other.others.items()}
        self.bound += other.bound
        self.parts += other.parts

    def settle(self) -> None:
        """Record `bound` as the least knock-on of the group as a whole."""
        self.parts = (Part(self.bound, self.trains, self.parts if len(self.parts) > 1 else self.parts[0].parts),)
