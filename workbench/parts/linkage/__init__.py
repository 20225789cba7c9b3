"""The linkage part: its declaration, its checks and its rows."""
