Maximize
 obj: 3 a + 2 b + c + s + k + f + [ -2 a^2 + 1 a * b - 3 b^2 ]/2 + 7
Subject To
 room: a + b + c + s + k + f <= 12
 q: a + [ a^2 + 3 a * b + 5 b^2 ] <= 20
 shut: z = 0 -> f <= 1
Bounds
 a <= 4
 b <= 5
 c <= 6
 2 <= s <= 5
 3 <= k <= 9
Binaries
 z
Generals
 k
Semi-Continuous
 s k
SOS
 pick: S2:: a:1 b:2 c:3
End
