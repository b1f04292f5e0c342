NAME model
OBJSENSE
    MAX
ROWS
 N  objective
 G  room[0]
 G  room[1]
 L  c2
COLUMNS
    MARKER 'MARKER' 'INTORG'
    ship[new_york,0] objective 8.0
    ship[new_york,0] room[0] 1.0
    ship[new_york,1] objective 9.0
    ship[new_york,1] room[1] 1.0
    ship[=sum,0] objective 4.0
    ship[=sum,0] room[0] 1.0
    ship[=sum,0] c2 1.0
    ship[=sum,1] objective 5.0
    ship[=sum,1] room[1] 1.0
    ship[é,0] objective 2.0
    ship[é,0] room[0] 1.0
    ship[é,1] objective 3.0
    ship[é,1] room[1] 1.0
    MARKER 'MARKER' 'INTEND'
    ints objective -1.0
    model objective -1.0
    gens objective -1.0
    MARKER 'MARKER' 'INTORG'
    open objective -3.0
    open c2 -10.0
    MARKER 'MARKER' 'INTEND'
    level objective 1.0
    level c2 1.0
RHS
    RHS objective -0.25
    RHS room[0] 1.0
    RHS room[1] 1.0
    RHS c2 1.0
RANGES
    RANGE room[0] 8.5
    RANGE room[1] 8.5
BOUNDS
 LO BOUND ship[new_york,0] -1.0
 UP BOUND ship[new_york,0] 7.0
 LO BOUND ship[new_york,1] -1.0
 UP BOUND ship[new_york,1] 7.0
 LO BOUND ship[=sum,0] -1.0
 UP BOUND ship[=sum,0] 7.0
 LO BOUND ship[=sum,1] -1.0
 UP BOUND ship[=sum,1] 7.0
 LO BOUND ship[é,0] -1.0
 UP BOUND ship[é,0] 7.0
 LO BOUND ship[é,1] -1.0
 UP BOUND ship[é,1] 7.0
 LO BOUND ints 0.5
 LO BOUND model 0.5
 LO BOUND gens 0.5
 UP BOUND open 1.0
 MI BOUND level
 UP BOUND level 2.0
ENDATA
