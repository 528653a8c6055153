"""Life distributions from failures and suspensions: records, likelihood, fits, Kaplan-Meier, analysis."""
