"""Cascade and contact tables, and the reading and repair of users' files."""
