"""One file a subcommand. Each imports heavy modules only when it runs, which keeps `--help` quick."""
