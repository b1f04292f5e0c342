* Written from user model (presolvestate=0x680061)
NAME          a
OBJSENSE  MAXIMIZE
ROWS
 N  obj
 L  room
 L  q
 L  shut
 L  R4
COLUMNS
    a         obj       3
    a         room      1
    a         q         1
    a         R4        1
    b         obj       2
    b         room      1
    b         R4        1
    c         obj       1
    c         room      1
    s         obj       1
    s         room      1
    k         obj       1
    k         room      1
    f         obj       1
    f         room      1
    f         shut      1
    z         obj       0
SETS
 S2 pick
    pick      a         1
    pick      b         2
    pick      c         3
RHS
    RHS00001  obj       -7
    RHS00001  room      12
    RHS00001  q         20
    RHS00001  shut      1
    RHS00001  R4        4
RANGES
    RNG00001  R4        3
BOUNDS
 UP BND00001  a         4
 UP BND00001  b         5
 UP BND00001  c         6
 SC BND00001  s         5
 LO BND00001  s         2
 SC BND00001  k         9
 LO BND00001  k         3
 BV BND00001  z
QUADOBJ
    a         a         -2
    a         b         0.5
    b         b         -3
QCMATRIX      q
    a         a         1
    a         b         1.5
    b         a         1.5
    b         b         5
INDICATORS
 IF shut      z         0
ENDATA
