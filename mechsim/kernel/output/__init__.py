"""Signals, the log and the audit."""
