"""Totals over a year or a mean day: by rule, by month, and by zone, owner and technology."""
