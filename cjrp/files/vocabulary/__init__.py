"""What the words of headers and cells mean, in many languages."""
