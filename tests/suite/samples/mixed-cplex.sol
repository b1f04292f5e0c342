<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="a.lp"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="20.391304347824772"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="102"
   solutionStatusString="integer optimal, tolerance"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="0"
   MIPNodes="0"
   MIPIterations="27"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="4.4408920985006262e-16"
   maxX="10.347826712589386"
   maxSlack="0.65217328741061342"
   maxQCSlackInfeas="0"
   maxQCSlack="14.46124932296275"/>
 <linearConstraints>
  <constraint name="room" index="0" slack="0"/>
  <constraint name="rg" index="1" slack="0.65217328741061342"/>
 </linearConstraints>
 <quadraticConstraints>
  <constraint name="q" index="0" slack="14.46124932296275"/>
 </quadraticConstraints>
 <indicatorConstraints>
  <constraint name="shut" index="0" slack="1e+20"/>
 </indicatorConstraints>
 <variables>
  <variable name="a" index="0" value="1.1304338044555302"/>
  <variable name="b" index="1" value="0.52173948295508321"/>
  <variable name="c" index="2" value="0"/>
  <variable name="s" index="3" value="-4.4408920985006262e-16"/>
  <variable name="k" index="4" value="0"/>
  <variable name="f" index="5" value="10.347826712589386"/>
  <variable name="z" index="6" value="1"/>
 </variables>
</CPLEXSolution>
