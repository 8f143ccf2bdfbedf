"""What each cell means. How numbers and dates are written is settled by looking at them all."""
