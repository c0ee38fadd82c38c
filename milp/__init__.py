"""The printed and the repaired model, the epsilon-constraint loop, and relaxation bounds."""
