Route #1: 5 3 0 4 2 1
Cost 115.715593
