"""From a study to its results: `planning` reads it and lists its runs, and `run_study` has them done."""
