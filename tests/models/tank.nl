g3 1 1 0	# problem tank
 4 3 1 1 1	# variables, constraints, objectives, ranges, equations
 2 1	# nonlinear constraints, objectives
 0 0	# network constraints
 2 2 2	# nonlinear variables in constraints, objectives, both
 0 0 0 1	# linear network variables, functions, arithmetic, flags
 1 1 0 0 0	# binary, integer, and nonlinear integer variables
 8 4	# nonzeros in the Jacobian, the gradient
 12 8	# longest names
 1 0 0 0 0	# defined variables
S0 1 priority
3 5
V4 0 0	# the area of the base
o5
v0
n2
C0	# volume
o2
v4
v1
C1	# size
o39
v4
C2	# lid
n0
O0 0
o54
3
v4
o2
o2
n4
v0
v1
n0.5
x1
0 1.5
r
4 32
0 1 4.5
2 2.5
b
0 0.125 10
2 0.125
0 0 1
0 0 9
k3
2
4
6
J0 2
0 0
1 0
J1 3
0 0
2 -0.25
3 0
J2 3
1 0
2 1
3 1
G0 4
0 0
1 0
2 0.25
3 1
