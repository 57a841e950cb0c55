function mpc = triangle
% Written for the tests. The relaxation can send G1's power round by bus 2, and an AC
% network cannot: the short line from 1 to 3 is overloaded unless G2 runs.
% Buses 2 and 3 are joined twice, by transformers that face each other.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
 1 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
 2 1 10 4 1 5 1 1 0 230 1 1.1 0.9;
 3 2 100 20 0 0 1 1 0 230 1 1.08 0.92;
];
mpc.gen = [
 1 0 0 150 -100 1 100 1 200 0;
 3 0 0 50 -50 1 100 1 80 10;
];
mpc.branch = [
 1 2 0.012 0.1 0.04 0 0 0 0 0 1 -30 30;
 1 3 0.01 0.1 0.02 50 0 0 0 0 1 -360 360;
 2 3 0.004 0.2 0.01 0 0 0 0.98 1 1 -20 40;
 3 2 0.006 0.25 0 90 0 0 1.01 -2 1 -30 30;
];
mpc.gencost = [
 2 0 0 2 10 0;
 2 0 0 2 30 100;
];
