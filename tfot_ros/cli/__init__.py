"""The tfot command: one file for each verb."""
