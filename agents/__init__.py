"""What a generator observes, and how it chooses its offer.

Subclass `Strategy` to write a rule of your own, which receives an `Observation` each day. A `Policy` is a
trained neural network that makes the same choice.
"""

from agents.observation import Observation
from agents.policy import Policy
from agents.strategy import Strategy

__all__ = ["Observation", "Policy", "Strategy"]
