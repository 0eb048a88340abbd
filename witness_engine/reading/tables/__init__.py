"""Tables of counts in text files and sheets."""
