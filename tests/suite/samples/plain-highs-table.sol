Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0          inf            2               Integer     x
        1                   0            1            1               Continuous  y
        2                   0          inf            0               Continuous  z
        3                   2            3            2               Continuous  s
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                -inf            5            5               wood

Model status: Optimal

Objective value: 9
Objective bound: 9
MIP rel gap: 0%
