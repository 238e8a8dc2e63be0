function mpc = valley
% A made-up grid of four buses, as a MATPOWER case. The price is 30: the units
% at bus 1 run at their limits, and the one at bus 3 gives the remaining 55 MW.
mpc.version = '2';
mpc.baseMVA = 100;

% bus type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
  1  3    0   0  0  0  1  1  0  110  1  1.1  0.9;
  2  1  160  30  0  0  1  1  0  110  1  1.1  0.9;
  3  2   90  20  0  0  1  1  0  110  1  1.1  0.9;
  4  1  -15   0  0  0  1  1  0  110  1  1.1  0.9;
];

% bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
  1  0  0  50  -50  1  100  1  100   0;
  1  0  0  50  -50  1  100  1   80  10;
  3  0  0  50  -50  1  100  1   90   0;
  3  0  0  50  -50  1  100  0   60   0;
];

% from to r x b rateA rateB rateC ratio angle status
mpc.branch = [
  1  2  0.01  0.1  0  0  0  0  0  0  1;
  2  3  0.01  0.1  0  0  0  0  0  0  1;
  3  4  0.01  0.1  0  0  0  0  0  0  1;
  4  1  0.01  0.1  0  0  0  0  0  0  1;
];

% model startup shutdown n, and then n coefficients (model 2) or points (model 1)
mpc.gencost = [
  2  0  0  2    20  150    0    0   0     0;
  2  0  0  3  0.01   12    0    0   0     0;
  1  0  0  3     0    0   40  800  90  2300;
  2  0  0  2    15    0    0    0   0     0;
];
