"""What is known beforehand: functions of time, matrices, and what the parts stand for."""
