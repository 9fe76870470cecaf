"""What a generator observes, and how it chooses its offer."""

from agents.observation import Observation
from agents.policy import Policy
from agents.strategy import Strategy

__all__ = ["Observation", "Policy", "Strategy"]
