Model status
Optimal

# Primal solution values
Feasible
Objective 9
Objective_bound 9
MIP_rel_gap 0
# Columns 4
x 2
y 1
z 0
s 2
# Rows 1
wood 5

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
