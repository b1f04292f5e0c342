NAME        
OBJSENSE
  MAX
ROWS
 N  Obj     
 L  r0      
 L  r1      
 L  r2      
 L  r3      
 L  r4      
 L  r5      
COLUMNS
    x         Obj       7.5899999999999999
    x         r0        -5
    MARK0000  'MARKER'                 'INTORG'
    x_1_2     Obj       -3.3999999999999999
    x_1_2     r0        1.6899999999999999
    x_1_2     r1        2
    MARK0001  'MARKER'                 'INTEND'
    z         Obj       8.1769999999999996
    z         r2        2
    MARK0002  'MARKER'                 'INTORG'
    Gen1      Obj       -1.0600000000000001
    Gen1      r3        2
    MARK0003  'MARKER'                 'INTEND'
    y         Obj       4
    y         r4        2
    flow_a    Obj       1
    flow_a    r5        2
    make_1    Obj       -0.55200000000000005
RHS
    RHS_V     Obj       98.150000000000006
    RHS_V     r0        -15.26
    RHS_V     r1        45
    RHS_V     r2        45
    RHS_V     r3        45
    RHS_V     r4        45
    RHS_V     r5        45
RANGES
    RANGE     r1        86
    RANGE     r2        86
    RANGE     r3        86
    RANGE     r4        86
    RANGE     r5        86
BOUNDS
 LO BOUND     x         2
 SC BOUND     x         7
 MI BOUND     x_1_2   
 UI BOUND     x_1_2     -2
 LO BOUND     z         3
 LI BOUND     Gen1      0
 MI BOUND     y       
 UP BOUND     y         -2
 LO BOUND     flow_a    3
 UP BOUND     make_1    12
QUADOBJ
    Gen1      Gen1      -2
    y         y         -3.3860000000000001
ENDATA
