"""Does a figure that needs no game predict the extra cost, on systems that it was not fitted to?"""

from collections.abc import Sequence

import pandas as pd

from findings.markdown import markdown, number

PREDICTORS = {"loc": "LOC", "unpaid_loc": "Unpaid LOC", "upward_loc": "Upward LOC"}


def shares(replicates: pd.DataFrame) -> pd.DataFrame:
    """A row for each system and date under each rule, with every figure in percent of production cost."""
    points = replicates.groupby(["arm", "case", "date", "rule"], dropna=False)
    sums = points[[*PREDICTORS, "extra_cost", "cost"]].sum()
    return 100 * sums.div(sums.pop("cost"), axis=0)


def slope(points: pd.DataFrame, predictor: str) -> float:
    """By least squares, for a line through the origin."""
    return float(points[predictor] @ points["extra_cost"] / (points[predictor] @ points[predictor]))


def explained(points: pd.DataFrame, predictor: str, fitted: float) -> float:
    """The share of the extra cost's variance that the line explains. It is negative if the line does worse
    than the points' own mean."""
    extra = points["extra_cost"]
    return float(1 - ((extra - fitted * points[predictor]) ** 2).sum() / ((extra - extra.mean()) ** 2).sum())


def table(fitted_to: pd.DataFrame, tested_on: Sequence[pd.DataFrame]) -> str:
    own, others = shares(fitted_to), pd.concat(map(shares, tested_on))
    # Two studies may have run the same day under the same rule.
    others = others[~others.index.droplevel("arm").duplicated()]
    rows = []
    for predictor, name in PREDICTORS.items():
        fitted = slope(own, predictor)
        rank = others[predictor].rank().corr(others["extra_cost"].rank())
        figures = fitted, explained(own, predictor, fitted), explained(others, predictor, fitted), rank
        rows.append([name, *(number(figure, 0.1) for figure in figures)])
    columns = [
        "Extra cost per $ of it",
        "R² where fitted",
        "R² where tested",
        "Rank correlation where tested",
    ]
    return markdown(["Predictor"], columns, rows)
