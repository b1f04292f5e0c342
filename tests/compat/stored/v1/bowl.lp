Minimize
 objective: - 8.0 x - 6.0 y + [ + 4.0 x ^ 2 + 4.0 x * y + 2.0 y ^ 2 ] / 2 + 12.0
Subject To
 c1: + 1.0 x + 1.0 y <= 2.0
Bounds
End
