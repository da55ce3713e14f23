"""The lab's own mistakes. A study holds the same person several ways over, and they must agree."""
