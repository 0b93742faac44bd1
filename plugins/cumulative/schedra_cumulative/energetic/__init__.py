"""The rules that count energy in windows of time."""
