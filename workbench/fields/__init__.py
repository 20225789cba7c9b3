"""How a key of a part or a study is declared, and how its value is checked."""
