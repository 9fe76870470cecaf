"""Stevens, O'Neill and Papavasiliou on PGLib-UC's FERC days: their Tables 1 and C.3, and Figure 3."""
