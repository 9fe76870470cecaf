"""The studies behind `docs/findings.md`: their files, their summary tables and their figures."""
