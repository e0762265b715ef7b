"""What was computed: nodes, their operations, variables and thunks. Building reads nothing."""
