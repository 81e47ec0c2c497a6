"""What was assumed in reading a table."""


class Remarks:
    """Each warning is also a doubt, and each doubt is also a note."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.warnings: list[str] = []

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def doubt(self, text: str) -> None:
        """It may well be a mistake, such as a code that matches nothing."""
        self.note(text)
        if text not in self.doubts:
            self.doubts.append(text)

    def warn(self, text: str) -> None:
        """It may have put patients in the wrong cell, so Python issues it as a warning too."""
        self.doubt(text)
        if text not in self.warnings:
            self.warnings.append(text)
