"""What the paper prints. Each row is for `mp`, `chp`, `mmwp-elmp` and `aic`."""

RULES = ("mp", "chp", "mmwp-elmp", "aic")

MEANS = {
    "dispatch cost": (29_780_000,) * 4,
    "mean price": (28.8, 28.7, 28.9, 29.0),
    "suppliers with LOC, %": (3.4, 1.8, 9.5, 6.8),
    "LOC per such supplier": (628, 19, 94, 570),
    "consumer surplus, %": (0, 0, -0.3, -0.7),
    "LOC": (37_576, 323, 14_217, 48_029),
    "LOC, convex": (0, 67, 79, 38),
    "LOC, non-convex": (37_576, 257, 14_137, 47_991),
    "shortfall": (669, 19, 0, 0),
}
"""Table 1."""

LOC = {
    "ferc/2015-02-01_hw": (32_858, 673, 4_421, 32_866),
    "ferc/2015-04-01_hw": (8_734, 229, 6_360, 7_975),
    "ferc/2015-05-01_hw": (888, 60, 471, 850),
    "ferc/2015-06-01_hw": (7_906, 271, 923, 7_906),
    "ferc/2015-07-01_lw": (2_772, 241, 1_733, 7_876),
    "ferc/2015-07-01_hw": (13_978, 427, 3_583, 7_282),
    "ferc/2015-08-01_hw": (23_217, 336, 3_327, 24_123),
    "ferc/2015-09-01_lw": (6_719, 468, 14_509, 120_049),
    "ferc/2015-09-01_hw": (307_764, 383, 109_366, 307_949),
    "ferc/2015-10-01_lw": (8_053, 341, 3_403, 8_463),
    "ferc/2015-12-01_hw": (447, 128, 8_286, 2_978),
}
"""Table C.3 of the working paper."""

OPTION_B_LOC = 438_350
"""The mean LOC under `aic` with free shut-downs."""

BINARY_MARGIN = {"ferc/2015-09-01_lw": 1e-4}
"""Note b of Table 1: on this day `aic` was infeasible until each binary could exceed its cleared value."""


def loc(day: str, rule: str) -> int:
    return LOC[day][column(rule)]


def column(rule: str) -> int:
    """A variant, such as `aic, loose` or `aic:minimum=no`, stands beside its rule's figure."""
    return RULES.index(rule.split(",")[0].split(":")[0])
