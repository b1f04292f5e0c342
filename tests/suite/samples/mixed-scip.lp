\ SCIP STATISTICS
\   Problem name     : a.lp
\   Variables        : 9 (1 binary, 1 integer, 0 implicit integer, 7 continuous)
\   Constraints      : 8
Maximize
 Obj: +1 k +1 c +1 s +1 f +1 quadobjvar +3 a +2 b +7
Subject to
 quadobj: -1 quadobjvar + [ -1 a^2 -1.5 b^2 +0.5 a * b ] >= +0
 room: +1 a +1 b +1 c +1 s +1 k +1 f <= +12
 q: +1 a + [ +1 a^2 +5 b^2 +3 a * b ] <= +20
 shut: z = 0 ->  +1 f <= +1
\   [bounddisjunction] <semicont_s>: bounddisjunction(<s> <= 0, <s> >= 2);
\   [bounddisjunction] <semicont_k>: bounddisjunction(<k> <= 0, <k> >= 3);
Bounds
 0 <= z <= 1
 0 <= k <= 9
 0 <= c <= 6
 0 <= s <= 5
 quadobjvar free
 0 <= a <= 4
 0 <= b <= 5
Binaries
 z
Generals
 k
SOS
 pick: S2:: a:1 b:2 c:3
End
