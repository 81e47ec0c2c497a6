"""The study designs."""
