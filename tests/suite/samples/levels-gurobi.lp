\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize multi-objectives
  first: Priority=2 Weight=1 AbsTol=0 RelTol=0
   x + y + 3 Constant
  second: Priority=1 Weight=-2 AbsTol=0.5 RelTol=0
   x
Subject To
 r: x + y <= 4
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 Constant = 1
Generals
 x
End
