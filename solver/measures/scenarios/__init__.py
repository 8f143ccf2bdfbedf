"""What a scenario is made of: days that pass, then shifts, then a price or a final payout."""
