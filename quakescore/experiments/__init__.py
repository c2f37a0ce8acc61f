"""An experiment's rules, scores and standings."""
