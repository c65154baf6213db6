"""One module a `seed` subcommand; each defines `command`, and imports nothing heavy until it runs."""
