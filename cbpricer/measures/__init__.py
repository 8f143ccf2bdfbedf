"""One module a measure: its request, its call and its report."""
