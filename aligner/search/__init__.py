"""The stages that every search shares."""
