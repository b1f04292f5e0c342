\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 8 (1 binary, 4 integer, 0 implicit integer, 3 continuous)
\   Constraints      : 9
Maximize
 Obj: +6 make_1 +7.49 x -6.273 stock -3.367 y +5.228 x_1_2 +6.5 d1 +6.7 d2 +66.249
Subject to
 c1: make_1 = 0 ->  +1.5 stock -1 y <= +0
 c3: +0.05527 d2 +0.05679 stock +0.05028 make_1 >= -0.01972
 c4: +4.848 y +5 d2 -0.141 make_1 +2 stock = -9.837
 c5: +8.59 y +6 make_1 +3.747 d2 <= -4.73
 c6_lhs: +2 x >= -41
 c6_rhs: +2 x <= +45
 c7_lhs: +2 stock >= -41
 c7_rhs: +2 stock <= +45
 c8_lhs: +2 y >= -41
 c8_rhs: +2 y <= +45
Bounds
 0 <= make_1 <= 1
 -inf <= y <= -2
 -4 <= x_1_2 <= 9
 0 <= d1 <= 9
 -4 <= d2 <= 9
Binaries
 make_1
Generals
 x stock y x_1_2
SOS
  S1:: d2:1 x_1_2:2 d1:3
End
