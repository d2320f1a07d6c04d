"""Small helpers that many layers share. None of them needs Django."""
