"""Findings as sentences, tables and figures; then as text, HTML, Word, JSON and CSV."""
