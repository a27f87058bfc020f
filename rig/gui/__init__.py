"""The operator console. It shows what the API gives, and holds no logic of its own."""
