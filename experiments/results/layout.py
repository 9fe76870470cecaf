"""The names in a results folder."""

MANIFEST = "manifest.json"
REPORT = "report.html"
POLICIES = "policies"
FAILURES = "failures"
LOCK = ".lock"

AUCTIONS = "auctions"
"""The table that keeps each day for a replay. It holds compressed files, and is not exported."""

TABLES = (
    "days",
    "participants",
    "zones",
    "certificate",
    AUCTIONS,
    "prices",
    "reserve_prices",
    "dispatch",
    "scarcity",
    "curves",
    "audit",
    "regret",
    "regret_days",
    "spread",
    "kinds",
)

UNFINISHED = "unfinished"
"""A folder for each run, until all are done. A run writes a `DRAFT`, which becomes `DONE` or `FAILED`."""

EARLIER = "earlier"
"""In `UNFINISHED`, a copy of the tables that further dates or seeds are being added to."""

DRAFT = "draft"
DONE = "done"
FAILED = "failed"
OWN_PART = "own"
BENCHMARK_PART = "benchmark"
POLICY = "policy"
