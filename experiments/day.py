"""One day, priced and settled under several rules."""

from collections.abc import Sequence

from market.arrays import Array
from market.case import Case
from market.clearing import Clearing, Effort, clear_valid
from market.offers import Offers
from market.priced import Priced, price_and_settle
from market.pricing import find_rule
from market.settlement import Uplift
from market.validation import validate


def run_day(
    case: Case, rules: Sequence[str], uplift: str, effort: Effort, offers: Offers | None = None,
    start: Array | None = None,
) -> tuple[Clearing, dict[str, Priced]]:  # fmt: skip
    found, policy = [find_rule(rule) for rule in rules], Uplift.named(uplift)
    validate(case)
    clearing = clear_valid(case, offers or Offers.truthful(case), effort, start)
    return clearing, {rule.name: price_and_settle(clearing, rule, policy) for rule in found}
