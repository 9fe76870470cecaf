"""One module for each kind of action, named after it, whose `kind` is an instance of `Kind`."""
