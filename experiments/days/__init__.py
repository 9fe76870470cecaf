"""Questions about single days: priced under several rules, audited, or run in another design."""
