\ENCODING=ISO-8859-1
\Problem name: m.lp

Maximize multi-objectives
 first: Priority=2 Weight=1 AbsTol=0 RelTol=0
         x + y + 3
 second: Priority=1 Weight=-2 AbsTol=0.5 RelTol=0
         x
Subject To
 r: x + y <= 4
Bounds
      x >= 0
Generals
 x
End
