"""Where circuits run: settings, device choice, hardware plugins and the sparse simulator."""
