"""Studies of closed loops, of moves and of heating."""
