"""What is shown in the terminal, and Ctrl-C."""
