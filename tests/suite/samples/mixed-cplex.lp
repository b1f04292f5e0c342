\ENCODING=ISO-8859-1
\Problem name: a.lp

Maximize
 obj: 3 a + 2 b + c + s + k + f + 0 z + [ - 2 a ^2 + a * b - 3 b ^2 ] / 2 + 7
Subject To
 room: a + b + c + s + k + f <= 12
 rg:   a + b - Rgrg  = 1
 q: a + [ a ^2 + 3 a * b + 5 b ^2 ] <= 20
 shut: z = 0 -> f =< 1
Bounds
 0 <= a <= 4
 0 <= b <= 5
 0 <= c <= 6
 2 <= s <= 5
 3 <= k <= 9
 0 <= z <= 1
 0 <= Rgrg <= 3
Binaries
 z
Generals
 k
Semi-Continuous
 s  k
SOS
 pick: S2 ::  a : 1  b : 2  c : 3
End
