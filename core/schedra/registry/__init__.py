"""The hooks, and finding and selecting plugins."""
