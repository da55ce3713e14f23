"""Streaming sensors into a folder: `Recorder(find_links({name: address}), folder)`."""
