"""Why a day came out as it did: what set a price, and what a unit offered and earned."""
