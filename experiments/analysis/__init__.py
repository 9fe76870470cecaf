"""From a study's tables to its figures, with their intervals and cautions."""
