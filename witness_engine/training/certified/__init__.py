"""The default method: a search that carries its proof along. See docs/method.md."""
