"""The published algorithm, its DBSCAN and its design formulas."""
