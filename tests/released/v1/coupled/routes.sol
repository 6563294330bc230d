Route #1: 5
Route #2: 3 2
Route #3: 6 1 7 4
Cost 427.996308
