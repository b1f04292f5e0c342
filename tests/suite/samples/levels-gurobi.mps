NAME
OBJSENSE MAX
ROWS
 N  first       2  1  0  0
 N  second       1  -2  0.5  0
 L  r
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x         first     1
    x         second    1
    x         r         1
    MARKER    'MARKER'                 'INTEND'
    y         first     1
    y         r         1
    Constant  first     3
RHS
    RHS1      r         4
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 LI BND1      x         0
 FX BND1      Constant  1
ENDATA
