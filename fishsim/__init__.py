"""A fisheries management decision-support simulator."""
