"""Cases in JSON: PGLib-UC's and ours, alone or as a folder of days."""
