"""A case as plain dictionaries, which JSON and tables are both read into."""
