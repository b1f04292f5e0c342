\* Source Pyomo model name=unknown *\

max 
goal:
+29.39 ONE_VAR_CONSTANT
-1.06 Gen1
+4.0 y
-4.4 x
-3.4 x_1_2
+8.177 z
+1 flow_a
-0.552 make_1
+ [
-4.6 Gen1 ^ 2
-2.0 Gen1 * y
-2.8 y ^ 2
] / 2

s.t.

c_u_rows(1)_:
-3.0 Gen1
+2.8 y
<= -14.88

c_u_rows(2)_:
+0.00907 x
+0.0183 x_1_2
-0.05894 z
-0.04 make_1
<= -0.14714

r_l_rows(3)_:
+2 x_1_2
>= -41

r_u_rows(3)_:
+2 x_1_2
<= 45

r_l_rows(4)_:
+2 z
>= -41

r_u_rows(4)_:
+2 z
<= 45

r_l_rows(5)_:
+2 Gen1
>= -41

r_u_rows(5)_:
+2 Gen1
<= 45

c_u_rows(6)_:
-5.537 z
+1.63 flow_a
+ [
+2.261 y ^ 2
-0.7 y * x
+1.67 x ^ 2
]
<= 12.409

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= Gen1 <= +inf
   -4 <= y <= 9
   -6 <= x <= 9
   -inf <= x_1_2 <= -2
   3 <= z <= +inf
   0 <= flow_a <= 9
   0 <= make_1 <= 9
general
  Gen1
  x_1_2
SOS

set0: S1::
  y:1
  flow_a:2
  make_1:3

end
