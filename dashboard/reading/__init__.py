"""The questions, the mapping step and the layouts, for every page that takes a lab's files."""
