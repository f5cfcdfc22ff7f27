"""The links that SCMA is measured against. Each kind is a class, and a row in `table.py`."""
