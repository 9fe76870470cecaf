"""Tables as people save them: CSV files and workbooks, their numbers and their dates."""
