"""List the ways to give variables values that satisfy some tables, by backtracking.

This is the MAC algorithm, maintaining arc consistency, with AC-3 as its propagation.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

Constraint = tuple[list[int], list[tuple[int, ...]]]  # variables, and the values they may take together

_EFFORT = 20, 200_000  # tables consulted before giving up: so many times each, and so many more


def solutions(
    domains: list[set[int]], constraints: list[Constraint], last_resort: int
) -> Iterator[list[int]]:
    """Yield solutions, low values first. A variable takes `last_resort` only if no other is left."""
    search = _Search(domains, constraints)
    if not all(domains) or not search.propagate(range(len(constraints))):
        return
    forks: list[tuple[int, list[int], int]] = []  # variable, values still to try, length of the trail
    cursor = 0
    while search.effort > 0:
        while cursor < len(domains) and len(domains[cursor]) == 1:
            cursor += 1
        if cursor == len(domains):
            yield [min(domain) for domain in domains]
        else:
            forks.append((cursor, sorted(domains[cursor] - {last_resort}, reverse=True), len(search.trail)))
        while forks:
            cursor, values, mark = forks[-1]
            search.undo(mark)
            if not values:
                forks.pop()
            elif search.assign(cursor, values.pop()):
                break
        else:
            return


class _Search:
    """Domains that shrink, with a trail by which to restore them."""

    def __init__(self, domains: list[set[int]], constraints: list[Constraint]) -> None:
        self.domains, self.constraints = domains, constraints
        self.trail: list[tuple[int, set[int]]] = []
        self.effort = _EFFORT[0] * len(constraints) + _EFFORT[1]
        self.watching: list[list[int]] = [[] for _ in domains]
        for number, (variables, _) in enumerate(constraints):
            for variable in variables:
                self.watching[variable].append(number)

    def assign(self, variable: int, value: int) -> bool:
        self.narrow(variable, {value})
        return self.propagate(self.watching[variable])

    def narrow(self, variable: int, values: set[int]) -> None:
        self.trail.append((variable, self.domains[variable]))
        self.domains[variable] = values

    def undo(self, mark: int) -> None:
        while len(self.trail) > mark:
            variable, self.domains[variable] = self.trail.pop()

    def propagate(self, numbers: Iterable[int]) -> bool:
        """Drop the values that no row of a table supports; say whether every variable keeps one."""
        pending = set(numbers)
        while pending:
            self.effort -= 1
            number = pending.pop()
            variables, rows = self.constraints[number]
            for position, variable in enumerate(variables):
                domain = self.domains[variable]
                rows = [row for row in rows if row[position] in domain]
            if not rows:
                return False
            for variable, supported in zip(variables, map(set, zip(*rows, strict=True)), strict=True):
                if len(supported) < len(self.domains[variable]):
                    self.narrow(variable, supported)
                    pending.update(self.watching[variable])
            pending.discard(number)
        return True
