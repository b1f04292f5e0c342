Model status
Optimal

# Primal solution values
Feasible
Objective 9
Objective_bound 9
MIP_rel_gap 0
# Columns -3 sparse
x 2 0
y 1 1
s 2 3
