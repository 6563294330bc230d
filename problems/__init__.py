"""What is solved: models, readers, generators and checkers. No search code lives here."""
