"""Problems of a reserve product's demand curve."""

from collections.abc import Iterator, Sequence

from market.case import ShortageStep
from market.validation.limits import MAX_MAGNITUDE, MAX_SHORTAGE_STEPS
from market.validation.values import amounts


def curve_problems(place: str, curve: Sequence[ShortageStep]) -> Iterator[str]:
    if len(curve) > MAX_SHORTAGE_STEPS:
        yield f"{place}: its demand curve has {len(curve):,} steps; the limit is {MAX_SHORTAGE_STEPS}"
        return
    found: list[str] = []
    for number, step in enumerate(curve, start=1):
        found += _step(f"{place}, step {number} of its demand curve", step)
    yield from found
    if found:
        return
    dearest = max((step.price for step in curve), default=0.0)
    rests = [step.price for step in curve if step.quantity is None and step.share is None]
    if rests and min(rests) < dearest:
        yield (
            f"{place}: the step at {min(rests):g} of its demand curve has no size, so the one at "
            f"{dearest:g} is never reached; give a quantity or a share to all but the dearest"
        )
    if (total := sum(step.share or 0.0 for step in curve)) > 1 + 1e-6:
        yield (
            f"{place}: the shares of its demand curve add up to {total:g}, which is above 1; "
            "each is the size of one step"
        )


def _step(place: str, step: object) -> Iterator[str]:
    if not isinstance(step, ShortageStep):
        yield f"{place}: it is {step!r}; it must be a ShortageStep"
        return
    if not 0 < step.price <= MAX_MAGNITUDE:
        yield f"{place}: price is {step.price:g}; it must be finite and above 0"
    yield from amounts(place, quantity=step.quantity)
    if step.share is not None and not 0 <= step.share <= 1:
        yield f"{place}: share is {step.share:g}; it must be from 0 to 1 (0.1 is 10%)"
    if step.quantity is not None and step.share is not None:
        yield f"{place}: it has a quantity and also a share; give only one"
