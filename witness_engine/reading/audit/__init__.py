"""The audit of what a file says beside its counts. docs/guards.md describes each check."""
