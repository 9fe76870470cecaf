"""The market monitor's study: past days cleared as they were offered, and again without self-commitment."""
