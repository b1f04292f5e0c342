Optimal - objective value 9.00000000
      0 x                      2                       3
      1 y                      1                       1
      2 z                      0                       0
      3 s                      2                      -0
