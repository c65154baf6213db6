"""The `sureseed` command. It only parses options and calls the packages' public functions."""
