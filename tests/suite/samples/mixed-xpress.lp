\Written from user model (presolvestate=0x680061)
\Problem name: a

Maximize
obj: 7 + 3 a + 2 b + c + s + k + f + 0 z + [ - 2 a^2 + a * b - 3 b^2 ] / 2

Subject To
room: a + b + c + s + k + f <= 12
q: a + [ a^2 + 3 a * b + 5 b^2 ] <= 20
shut: z=0 ->  f <= 1
R4: a + b <= 4
          a + b >= 1

\Special Ordered Sets
pick: a + 2 b + 3 c = S2

Bounds
a <= 4
b <= 5
c <= 6
s <= 5
k <= 9

Binaries
z

Semi Continuous
s > 2
k > 3

End
