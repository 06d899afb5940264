"""The season loop, which joins the operating model and the management procedure."""
