* Written from user model (presolvestate=0x680061)
NAME          noname
OBJSENSE  MAXIMIZE
ROWS
 N  __OBJ___  2  1  0  0
 N  OBJ2      1  -2  0  0
 L  R1
DELAYEDROWS
 L  R2
MODELCUTS
 L  R3
COLUMNS
    x         __OBJ___  1
    x         R1        1
    x         R2        1
    y         __OBJ___  1
    y         R1        1
    y         R2        -1
    y         R3        1
    s         OBJ2      1
    s         R1        1
    s         R3        -1
RHS
    RHS00001  __OBJ___  -3
    RHS00001  OBJ2      -1
    RHS00001  R1        4.5
    RHS00001  R3        1
BOUNDS
 UP BND00001  x         10
 LI BND00001  y         -0
 SI BND00001  s         9
 LO BND00001  s         3
ENDATA
