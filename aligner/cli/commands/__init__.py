"""One module a command; each defines `command`, and imports nothing heavy until it runs."""
