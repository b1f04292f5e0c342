\ File written by HiGHS .lp file handler
max
 obj: +7.5899999999999999 x -3.3999999999999999 x_1_2 +8.1769999999999996 z -1.0600000000000001 Gen1 +4 y +1 flow_a -0.55200000000000005 make_1 + [ -2 Gen1 * Gen1 -3.3860000000000001 y * y  ]/2  -98.150000000000006
st
 r0: -5 x +1.6899999999999999 x_1_2 <= -15.26
 r1lo: +2 x_1_2 >= -41
 r1up: +2 x_1_2 <= +45
 r2lo: +2 z >= -41
 r2up: +2 z <= +45
 r3lo: +2 Gen1 >= -41
 r3up: +2 Gen1 <= +45
 r4lo: +2 y >= -41
 r4up: +2 y <= +45
 r5lo: +2 flow_a >= -41
 r5up: +2 flow_a <= +45
bounds
 2 <= x <= 7
 -inf <= x_1_2 <= -2
 3 <= z
 -inf <= y <= -2
 3 <= flow_a
 make_1 <= 12
bin
gen
 x_1_2
 Gen1
semi
 x
end
