Maximize
 obj: 3 x + y + 0 z + 2
Subject To
 wood: 2 x + y + z <= 5
Bounds
 y <= 1
 2 <= s <= 3
General
 x
End
