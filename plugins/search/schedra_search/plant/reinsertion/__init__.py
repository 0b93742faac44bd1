"""Takes whole jobs out and puts them back, where lags or a common order keep a job together."""
