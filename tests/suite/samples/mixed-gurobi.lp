\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  3 a + 2 b + c + s + k + f + 0 z + 7 Constant + [ - 2 a ^2 + a * b - 3 b ^2
   ] / 2
Subject To
 room: a + b + c + s + k + f <= 12
 q: a + [ a ^2 + 3 a * b + 5 b ^2 ] <= 20
 shut: z = 0 -> f <= 1
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 a <= 4
 b <= 5
 c <= 6
 2 <= s <= 5
 3 <= k <= 9
 Constant = 1
Binaries
 z
Generals
 k
Semi-continuous
 s k
SOS
 s0:  S2 :: a:1 b:2 c:3
End
