# Objective value = 138.75
ship["new york", 0] 7.0
ship["new york", 1] 7.0
ship["=sum", 0] 3.0
ship["=sum", 1] 3.0
ship["é", 0] -1.0
ship["é", 1] -1.0
ints 0.5
model 0.5
gens 0.5
open 1.0
level 2.0
