"""Users' files: text in any common encoding, and tables of measurements."""
