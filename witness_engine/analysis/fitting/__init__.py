"""A witness fitted on half of the counts, and tested on the rest."""
