"""Drawings and films as files: DXF out and in, GIF, WebP and MP4."""
