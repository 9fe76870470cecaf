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


def trap():
    """`small` has no LOC. By self-committing it pushes out `big`, the price rises from 10 to 100, and it
    gains 1,000. `base` can do the same by self-scheduling its full output, and gains 9,000.
    The idle units only make the fleet large."""
    plants = [("base", 0, 100, 10, 0), ("big", 50, 100, 20, 500), ("peaker", 0, 10, 100, 0)]
    plants += [("small", 25, 25, 60, 0), *((f"idle{i}", 1, 1, 500 + i, 0) for i in range(9))]
    return Case(
        name="trap", demand=[130], units=[Unit(name, curve=linear_curve(*data)) for name, *data in plants]
    )
