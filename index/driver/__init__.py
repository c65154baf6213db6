"""Packs references and builds libraries, on threads and within the memory."""
