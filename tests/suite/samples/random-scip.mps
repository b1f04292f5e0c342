* SCIP STATISTICS
*   Problem name     : model
*   Variables        : 8 (1 binary, 4 integer, 0 implicit integer, 3 continuous)
*   Constraints      : 9
NAME          model
OBJSENSE
  MAX
ROWS
 N  Obj 
 L  c0 
 G  c2 
 E  c3 
 L  c4 
 L  c5 
 L  c6 
 L  c7 
COLUMNS
    INTSTART  'MARKER'                            'INTORG'                           
    x1        Obj                           7.49  c5                               2 
    x0        Obj                              6  c2                         0.05028 
    x0        c4                               6  c3                          -0.141 
    x2        c2                         0.05679  c6                               2 
    x2        c0                             1.5  Obj                         -6.273 
    x2        c3                               2 
    x3        c0                              -1  c4                            8.59 
    x3        c7                               2  Obj                         -3.367 
    x3        c3                           4.848 
    x4        Obj                          5.228 
    INTEND    'MARKER'                            'INTEND'                           
    x5        Obj                            6.5 
    x6        c3                               5  Obj                            6.7 
    x6        c4                           3.747  c2                         0.05527 
RHS
    RHS       c0                               0  c2                        -0.01972 
    RHS       c3                          -9.837  c4                           -4.73 
    RHS       c5                              45  c6                              45 
    RHS       c7                              45  Obj                        -66.249 
RANGES
    RANGE     c5                              86  c6                              86 
    RANGE     c7                              86 
BOUNDS
 BV Bound     x0                                 
 PL Bound     x1                                 
 PL Bound     x2                                 
 MI Bound     x3                                 
 UP Bound     x3                              -2 
 LO Bound     x4                              -4 
 UP Bound     x4                               9 
 UP Bound     x5                               9 
 LO Bound     x6                              -4 
 UP Bound     x6                               9 
SOS
 S1 c8 
    x6                               1
    x4                               2
    x5                               3
INDICATORS
 IF c0        x0                               0 
ENDATA