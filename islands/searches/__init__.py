"""Where a space has several local searches: which of them an island uses, and what each has earned."""
