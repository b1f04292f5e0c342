NAME model
ROWS
 N  objective
 L  c1
COLUMNS
    x objective -8.0
    x c1 1.0
    y objective -6.0
    y c1 1.0
RHS
    RHS objective -12.0
    RHS c1 2.0
BOUNDS
QUADOBJ
    x x 4.0
    x y 2.0
    y y 2.0
ENDATA
