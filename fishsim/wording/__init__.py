"""Every sentence about results. The layers below return values and codes."""
