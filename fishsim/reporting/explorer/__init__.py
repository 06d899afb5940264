"""The report as one HTML file, in which a committee chooses policies, scenarios and period."""
