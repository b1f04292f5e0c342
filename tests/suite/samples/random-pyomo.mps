* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MAX
ROWS
 N  goal
 L  c_u_rows(1)_
 L  c_u_rows(2)_
 G  r_l_rows(3)_
 L  r_u_rows(3)_
 G  r_l_rows(4)_
 L  r_u_rows(4)_
 G  r_l_rows(5)_
 L  r_u_rows(5)_
 L  c_u_rows(6)_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     x goal -4.4000000000000004
     x c_u_rows(2)_ 0.0090699999999999999
     x_1_2 goal -3.3999999999999999
     x_1_2 c_u_rows(2)_ 0.0183
     x_1_2 r_l_rows(3)_ 2
     x_1_2 r_u_rows(3)_ 2
     z goal 8.1769999999999996
     z c_u_rows(2)_ -0.058939999999999999
     z r_l_rows(4)_ 2
     z r_u_rows(4)_ 2
     z c_u_rows(6)_ -5.5369999999999999
     Gen1 goal -1.0600000000000001
     Gen1 c_u_rows(1)_ -3
     Gen1 r_l_rows(5)_ 2
     Gen1 r_u_rows(5)_ 2
     y goal 4
     y c_u_rows(1)_ 2.7999999999999998
     flow_a goal 1
     flow_a c_u_rows(6)_ 1.6299999999999999
     make_1 goal -0.55200000000000005
     make_1 c_u_rows(2)_ -0.040000000000000001
     ONE_VAR_CONSTANT goal 29.390000000000001
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS c_u_rows(1)_ -14.880000000000001
     RHS c_u_rows(2)_ -0.14713999999999999
     RHS r_l_rows(3)_ -41
     RHS r_u_rows(3)_ 45
     RHS r_l_rows(4)_ -41
     RHS r_u_rows(4)_ 45
     RHS r_l_rows(5)_ -41
     RHS r_u_rows(5)_ 45
     RHS c_u_rows(6)_ 12.409000000000001
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 LO BOUND x -6
 UP BOUND x 9
 LI BOUND x_1_2 -10E20
 UI BOUND x_1_2 -2
 LO BOUND z 3
 LI BOUND Gen1 0
 UI BOUND Gen1 10E20
 LO BOUND y -4
 UP BOUND y 9
 LO BOUND flow_a 0
 UP BOUND flow_a 9
 LO BOUND make_1 0
 UP BOUND make_1 9
SOS
 S1 set0
    y 1
    flow_a 2
    make_1 3
QUADOBJ
     Gen1 Gen1 -4.5999999999999996
     Gen1 y -1
     y y -2.7999999999999998
QCMATRIX    c_u_rows(6)_
     x x 1.6699999999999999
     x y -0.34999999999999998
     y x -0.34999999999999998
     y y 2.2610000000000001
ENDATA
