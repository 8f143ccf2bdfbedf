"""The running process: its settings, logs, metrics and lifecycle."""
