Maximize
 objective: + 8.0 ship(new_york,0) + 9.0 ship(new_york,1) + 4.0 ship(_sum,0) + 5.0 ship(_sum,1) + 2.0 ship(_,0)
  + 3.0 ship(_,1) - 1.0 ints - 1.0 model - 1.0 gens - 3.0 open + 1.0 level + 0.25
Subject To
 room(0)_low: + 1.0 ship(new_york,0) + 1.0 ship(_sum,0) + 1.0 ship(_,0) >= 1.0
 room(0)_high: + 1.0 ship(new_york,0) + 1.0 ship(_sum,0) + 1.0 ship(_,0) <= 9.5
 room(1)_low: + 1.0 ship(new_york,1) + 1.0 ship(_sum,1) + 1.0 ship(_,1) >= 1.0
 room(1)_high: + 1.0 ship(new_york,1) + 1.0 ship(_sum,1) + 1.0 ship(_,1) <= 9.5
 c2: + 1.0 ship(_sum,0) + 1.0 level - 10.0 open <= 1.0
Bounds
 -1.0 <= ship(new_york,0) <= 7.0
 -1.0 <= ship(new_york,1) <= 7.0
 -1.0 <= ship(_sum,0) <= 7.0
 -1.0 <= ship(_sum,1) <= 7.0
 -1.0 <= ship(_,0) <= 7.0
 -1.0 <= ship(_,1) <= 7.0
 0.5 <= ints <= inf
 0.5 <= model <= inf
 0.5 <= gens <= inf
 0.0 <= open <= 1.0
 -inf <= level <= 2.0
Generals
 ship(new_york,0) ship(new_york,1) ship(_sum,0) ship(_sum,1) ship(_,0) ship(_,1) open
End
