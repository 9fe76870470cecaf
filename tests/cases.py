"""Small cases with known answers."""

from market import Case, Unit, linear_curve


def two_blocks():
    """Truthful cost is 2,100, with `block2` off. At the marginal price of 50 it would earn 1,400."""
    plants = [("base", 0, 60, 10), ("peak", 0, 100, 50), ("block1", 50, 50, 20), ("block2", 50, 50, 22)]
    return Case(
        name="two blocks",
        demand=[120],
        units=[Unit(name, curve=linear_curve(*data)) for name, *data in plants],
    )
