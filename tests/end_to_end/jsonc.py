"""JSON with comments and trailing commas, as the program reads it."""

import re

STRING = r'("(?:\\.|[^"\\])*")'


def without_comments(text):
    text = re.sub(STRING + r"|//[^\n]*|/\*.*?\*/", lambda match: match[1] or "", text, flags=re.S)
    return re.sub(STRING + r"|,(?=\s*[}\]])", lambda match: match[1] or "", text)
