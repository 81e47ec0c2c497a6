"""A result as text, Markdown, HTML, JSON, CSV and figures."""
