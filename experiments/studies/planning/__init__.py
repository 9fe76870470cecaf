"""From a study's file or keys to its runs."""
