"""What a run gives: signals, events and the ledger, and their files."""
