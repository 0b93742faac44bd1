"""From files and frames to sheets with known columns."""
