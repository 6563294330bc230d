Route #1: 4 7 1 6
Route #2: 2 3
Route #3: 5
Cost 427.996308
