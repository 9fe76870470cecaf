"""Self-contained pages. A `Chart` is plain data, which plotly draws in a page and matplotlib for print."""
