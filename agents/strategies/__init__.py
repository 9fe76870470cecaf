"""One module per strategy, named after it, whose `strategy` is a subclass of `agents.Strategy`."""
