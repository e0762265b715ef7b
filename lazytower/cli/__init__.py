"""The `lazytower` command: text is read into a tree, posed as a problem, and answered in rows."""
