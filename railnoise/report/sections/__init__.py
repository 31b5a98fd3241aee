"""The text and tables of the report and the terminal, one module per topic."""
