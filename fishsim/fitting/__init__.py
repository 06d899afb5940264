"""Reading users' tables and estimating models from them."""
