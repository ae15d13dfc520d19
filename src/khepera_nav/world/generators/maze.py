"""A square maze with one way between any two cells."""

from khepera_nav.world.generators.sketch import Dice, Sketch, walls

Cell = tuple[int, int]


def maze(dice: Dice) -> Sketch:
    """From one corner to the opposite one."""
    side, pitch = dice.whole(4, 6), dice.between(0.44, 0.64)
    cells = [(column, row) for column in range(side) for row in range(side)]
    passages = _carve(dice, cells)
    shapes = walls(*(side * pitch * corner for corner in (0, 1, 1 + 1j, 1j, 0)))
    for column, row in cells:
        far_corner = complex(column + 1, row + 1) * pitch
        for neighbour, along in (((column + 1, row), 1j), ((column, row + 1), 1)):
            if max(neighbour) < side and frozenset([(column, row), neighbour]) not in passages:
                shapes += walls(far_corner - along * pitch, far_corner)
    return Sketch((1 + 1j) * pitch / 2, (1 + 1j) * pitch * (side - 0.5), shapes)


def _carve(dice: Dice, cells: list[Cell]) -> set[frozenset[Cell]]:
    """A depth-first walk, which makes long corridors and deep dead ends."""
    trail, unvisited = [cells[0]], set(cells[1:])
    passages = set()
    while trail:
        column, row = trail[-1]
        neighbours = ((column + 1, row), (column, row + 1), (column - 1, row), (column, row - 1))
        if choices := [cell for cell in neighbours if cell in unvisited]:
            chosen = choices[dice.whole(0, len(choices) - 1)]
            passages.add(frozenset([trail[-1], chosen]))
            unvisited.remove(chosen)
            trail.append(chosen)
        else:
            trail.pop()
    return passages
