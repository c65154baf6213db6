"""The release number, shared by the three packages."""

VERSION = "1.2.0"
