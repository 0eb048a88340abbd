"""A run over delays or sizes: its record, its verdicts and how it is shown."""
