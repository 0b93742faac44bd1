"""What a cell can say."""
