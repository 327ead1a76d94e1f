"""From tables to a mapping, with the evidence for each choice and a doubt for each guess that matters."""
