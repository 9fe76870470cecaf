"""The market as reinforcement-learning environments. An action is a `Mode`, and a step is a day."""
