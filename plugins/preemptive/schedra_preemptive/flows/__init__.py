"""The rules that send work to times through a network."""
