"""One module for each subcommand. Each checks its arguments before it imports a workflow."""
