"""The pieces of the IBM page. Qiskit loads only when a button needs it."""
