"""Problem plugins, installed as `aad.problems`."""
