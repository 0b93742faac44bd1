"""Tries each job on time, and late."""
