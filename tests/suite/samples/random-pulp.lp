\* model *\
Maximize
OBJ: - 4 Gen1 + 2.7 e1 + 6.094 flow_a + 9 lot - 5.9 make_1 - 8.782 z
Subject To
_C1: - 2.65 Gen1 - 6.17 flow_a + 8.939 make_1 - 5.8 z >= -44.32
_C10: 2 lot <= 45
_C2: - 0.04 e1 - 0.02 flow_a - 0.04 lot - 0.03603 make_1 <= 0.08733
_C3: 2 e1 >= -41
_C4: 2 e1 <= 45
_C5: 2 Gen1 >= -41
_C6: 2 Gen1 <= 45
_C7: 2 make_1 >= -41
_C8: 2 make_1 <= 45
_C9: 2 lot >= -41
Bounds
 3 <= Gen1
 -inf <= e1 <= -2
 0 <= lot
 make_1 <= 1000000000
 z = 2
Generals
Gen1
e1
lot
Binaries
flow_a
End
