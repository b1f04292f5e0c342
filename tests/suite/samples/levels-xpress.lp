\Written from user model (presolvestate=0x680061)
\Problem name: noname

Maximize
__OBJ___:Priority=2 Weight=1 AbsTol=0 RelTol=0
 3 + x + y
OBJ2: Priority=1 Weight=-2 AbsTol=0 RelTol=0
 1 + s

Subject To
R1: x + y + s <= 4.5

Delayed rows
R2: x - y <= 0

Model cuts
R3: y - s <= 1

Bounds
x <= 10
s <= 9

Generals
y

Semi Integers
s > 3

End
