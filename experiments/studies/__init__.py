"""From a study to its results: `keys` and `file` read it, `plan` lists its runs, `conduct` has them done."""
