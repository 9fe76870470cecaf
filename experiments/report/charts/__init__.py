"""Charts as data, and their drawing on screen and on paper."""
