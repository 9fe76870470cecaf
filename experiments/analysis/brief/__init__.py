"""The answer of a study in plain sentences, for the report and the terminal alike."""
