* SCIP STATISTICS
*   Problem name     : a.lp
*   Variables        : 9 (1 binary, 1 integer, 0 implicit integer, 7 continuous)
*   Constraints      : 8
NAME          a.lp
OBJSENSE
  MAX
ROWS
 N  Obj
 G  quadobj
 L  room
 L  q
 L  indlin_shut
COLUMNS
    INTSTART       'MARKER'                                 'INTORG'
    k              room                                  1  Obj                                   1
    z              Obj                                   0
    INTEND         'MARKER'                                 'INTEND'
    a              q                                     0  q                                     0
    a              q                                     1  room                                  1
    a              Obj                                   3  quadobj                               0
    a              quadobj                               0
    b              room                                  1  Obj                                   2
    b              quadobj                               0  quadobj                               0
    b              q                                     0  q                                     0
    c              room                                  1  Obj                                   1
    s              Obj                                   1  room                                  1
    f              indlin_shut                           1  room                                  1
    f              Obj                                   1
    quadobjvar     quadobj                              -1  Obj                                   1
RHS
    RHS            quadobj                               0  room                                 12
    RHS            q                                    20  indlin_shut                           1
    RHS            Obj                                  -7
BOUNDS
 BV Bound          z
 UP Bound          k                                     9
 UP Bound          c                                     6
 UP Bound          s                                     5
 PL Bound          f
 FR Bound          quadobjvar
 UP Bound          a                                     4
 UP Bound          b                                     5
SOS
 S2 pick
    a                                     1
    b                                     2
    c                                     3
QCMATRIX quadobj
    a              a                                    -1
    b              b                                  -1.5
    a              b                                  0.25
    b              a                                  0.25
QCMATRIX q
    a              a                                     1
    b              b                                     5
    a              b                                   1.5
    b              a                                   1.5
INDICATORS
 IF indlin_shut    z                                     0
ENDATA