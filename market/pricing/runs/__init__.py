"""The parts from which rules build their pricing runs."""
