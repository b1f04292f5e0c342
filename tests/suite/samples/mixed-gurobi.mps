NAME
OBJSENSE MAX
ROWS
 N  OBJ
 L  room
 L  shut
 L  q
COLUMNS
    a         OBJ       3
    a         room      1
    a         q         1
    b         OBJ       2
    b         room      1
    c         OBJ       1
    c         room      1
    s         OBJ       1
    s         room      1
    MARKER    'MARKER'                 'INTORG'
    k         OBJ       1
    k         room      1
    MARKER    'MARKER'                 'INTEND'
    f         OBJ       1
    f         room      1
    f         shut      1
    MARKER    'MARKER'                 'INTORG'
    z         OBJ       0
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS1      OBJ       -7
    RHS1      room      12
    RHS1      q         20
    RHS1      shut      1
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 UP BND1      a         4
 UP BND1      b         5
 UP BND1      c         6
 LO BND1      s         2
 SC BND1      s         5
 LO BND1      k         3
 SC BND1      k         9
 BV BND1      z
SOS
 S2 s0
    a            1
    b            2
    c            3
QUADOBJ
    a         a         -2
    a         b         0.5
    b         b         -3
QCMATRIX   q
    a         a         1
    a         b         1.5
    b         a         1.5
    b         b         5
INDICATORS
 IF shut      z         0
ENDATA
