OBJSENSE
 MAX
NAME          model
ROWS
 N  OBJ
 G  _C1
 L  _C2
 G  _C3
 L  _C4
 G  _C5
 L  _C6
 G  _C7
 L  _C8
 G  _C9
 L  _C10
COLUMNS
    MARK      'MARKER'                 'INTORG'
    Gen1      _C1       -2.650000000000e+00
    Gen1      _C5        2.000000000000e+00
    Gen1      _C6        2.000000000000e+00
    Gen1      OBJ       -4.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    e1        _C2       -4.000000000000e-02
    e1        _C3        2.000000000000e+00
    e1        _C4        2.000000000000e+00
    e1        OBJ        2.700000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    flow_a    _C1       -6.170000000000e+00
    flow_a    _C2       -2.000000000000e-02
    flow_a    OBJ        6.094000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    lot       _C2       -4.000000000000e-02
    lot       _C9        2.000000000000e+00
    lot       _C10       2.000000000000e+00
    lot       OBJ        9.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    make_1    _C1        8.939000000000e+00
    make_1    _C2       -3.603000000000e-02
    make_1    _C7        2.000000000000e+00
    make_1    _C8        2.000000000000e+00
    make_1    OBJ       -5.900000000000e+00
    z         _C1       -5.800000000000e+00
    z         OBJ       -8.782000000000e+00
RHS
    RHS       _C1       -4.432000000000e+01
    RHS       _C2        8.733000000000e-02
    RHS       _C3       -4.100000000000e+01
    RHS       _C4        4.500000000000e+01
    RHS       _C5       -4.100000000000e+01
    RHS       _C6        4.500000000000e+01
    RHS       _C7       -4.100000000000e+01
    RHS       _C8        4.500000000000e+01
    RHS       _C9       -4.100000000000e+01
    RHS       _C10       4.500000000000e+01
BOUNDS
 LO BND       Gen1       3.000000000000e+00
 MI BND       e1      
 UP BND       e1        -2.000000000000e+00
 BV BND       flow_a  
 LO BND       lot        0.000000000000e+00
 UP BND       make_1     1.000000000000e+09
 FX BND       z          2.000000000000e+00
ENDATA
