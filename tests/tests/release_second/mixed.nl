g3 1 1 0	# maximise x + 0.3 k, where x^2 + k = 4 and k is whole
 2 1 1 0 1	# variables, constraints, objectives, ranges, equations
 1 0	# nonlinear constraints, objectives
 0 0	# network constraints
 1 0 0	# nonlinear variables in constraints, objectives, both
 0 0 0 1	# network variables, functions, arithmetic, flags
 0 1 0 0 0	# binary, integer, and three kinds of nonlinear integer variables
 2 2	# nonzeros in the Jacobian, in the gradient
 7 1	# longest names
 0 0 0 1 0	# named subexpressions
V2 0 1
o5
v0
n2
C0
v2
O0 1
n0
x1
0 7
r
4 4
b
0 0 9
0 0 3
k1
1
J0 2
0 0
1 1
G0 2
0 1
1 0.3
