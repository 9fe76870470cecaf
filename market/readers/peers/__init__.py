"""Other tools' models. What changes the answer is modelled, or refused by name."""
