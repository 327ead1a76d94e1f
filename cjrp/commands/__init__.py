"""What the command line needs besides its entry point: its options, its inputs and its reports."""
