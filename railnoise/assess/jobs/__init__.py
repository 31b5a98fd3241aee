"""Long work: `executor` spreads it over cores or a cluster, and `cache` keeps its results."""
