"""The rows that count cycles."""
