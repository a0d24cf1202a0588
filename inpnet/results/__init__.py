"""What a solve or a simulation gives: tables, summaries, warnings and exports."""
