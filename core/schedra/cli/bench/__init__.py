"""`schedra bench`: a plan of files and contenders, their runs, and one table."""
