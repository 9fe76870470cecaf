"""One module per rule, named after it, with a function `price(clearing, **options) -> Prices`."""
